"""The log of facts, and who made each version."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Adds the table of facts. Versions that exist already get no author and no reason."""
    for name in ("by", "reason"):
        op.add_column("versions", sa.Column(name, sa.Text))
    op.create_table(
        "facts",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("day", sa.Date, index=True),
        sa.Column("version", sa.Integer, sa.ForeignKey("versions.id")),
        sa.Column("fact", sa.Text, nullable=False),
    )
