"""The database's tables as they are today. A change here needs a migration."""

from sqlalchemy import JSON, Boolean, Column, Date, ForeignKey, Integer, LargeBinary, MetaData, String, Table, Text

metadata = MetaData()

files = Table(
    "files", metadata, Column("sha256", String, primary_key=True), Column("content", LargeBinary, nullable=False)
)

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("day", Date, nullable=False),
    Column("trigger", String, nullable=False),
    Column("status", String, nullable=False, index=True),
    Column("interrupted", Boolean, nullable=False),
    Column("created", String, nullable=False),
    Column("started", String),
    Column("finished", String),
    Column("request", JSON, nullable=False),
    Column("inputs", JSON),
    Column("errors", JSON, nullable=False),
    Column("log", Text, nullable=False),
)

versions = Table(
    "versions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("day", Date, nullable=False),
    Column("first_day", Date, nullable=False),
    Column("last_day", Date, nullable=False, index=True),
    Column("created", String, nullable=False),
    Column("title", Text, nullable=False),
    Column("run", ForeignKey("runs.id"), index=True),
    Column("undo_to", ForeignKey("versions.id")),
    Column("changed", JSON, nullable=False),
    Column("inputs", JSON, nullable=False),
    Column("document", Text, nullable=False),
    Column("by", Text),
    Column("reason", Text),
    # In place of `document`, which is then empty: see `packing`.
    Column("packed", LargeBinary),
    Column("base", Integer),
)

facts = Table(
    "facts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("day", Date, index=True),
    Column("version", ForeignKey("versions.id")),  # For a closure: the version that was published with it.
    Column("fact", Text, nullable=False),
)

marks = Table(
    "marks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("day", Date, index=True),  # None for a handover note.
    Column("mark", Text, nullable=False),
)

# One row for each day whose daily run has been seen to. The key is what keeps a run from being doubled.
daily_runs = Table("daily_runs", metadata, Column("due", Date, primary_key=True))

tokens = Table(
    "tokens",
    metadata,
    Column("sha256", String, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", String, nullable=False),
    Column("created", String, nullable=False),
    Column("revoked", String),
)
