import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import gateplan
from gateplan.service.storage import database
from gateplan.service.storage.schema import metadata
from tests.builders import write
from tests.gateplan.service.harness import QUICK, desk_at

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("schema-*.sql"))
"""A dump from each released schema. They are never edited."""


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_the_migrations_give_todays_schema(tmp_path):
    with database.open_database(tmp_path / "new.db") as engine, engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_a_database_of_every_schema_opens_whole(tmp_path, fixture):
    execute(tmp_path / "plans.db", fixture.read_text(encoding="utf-8"))
    with desk_at(write(tmp_path, QUICK), "2026-03-20 06:00+01:00") as desk:
        if fixture in FIXTURES[2:]:
            assert desk.client.get("/api/runs").status_code == 401
            desk.client.headers["authorization"] = "Bearer the-token-of-this-fixture"
        assert [(run["trigger"], run["status"]) for run in desk.get("runs")] == [
            ("upload", "failed"),
            ("first start", "published"),
        ]
        assert [version["title"] for version in desk.get("versions")] == ["Pinned A to G4", "First plan"]
        assert desk.get("versions/1/turn", name="A")["choices"][3]["cost_change"] == 1000
        facts = [(fact["what"]["flight"], fact["by"]) for fact in desk.get("facts", day="2026-03-20")]
        assert facts == [("XX1", "Desk"), ("ZZ9", "Desk")] * (fixture != FIXTURES[0])
        assert (desk.turn("A")["scheduled_on_block"], desk.alerts()) == ("2026-03-20T08:00:00+01:00", [])
        assert [note["text"] for note in desk.live()["handover"]] == ["All quiet."] * (fixture in FIXTURES[3:])
        assert desk.run()["version"] == 3
        assert (desk.gates(), desk.plan()["changes"]) == ({"A": "G4", "B": "G2", "C": "G3"}, [])


def test_a_migration_that_fails_changes_nothing_and_a_copy_is_made_first(tmp_path, monkeypatch):
    execute(tmp_path / "plans.db", FIXTURES[0].read_text(encoding="utf-8"))
    scripts = shutil.copytree(database.MIGRATIONS, tmp_path / "migrations")
    (scripts / "versions" / "faulty.py").write_text(
        'from alembic import op\nrevision, down_revision = "faulty", "4"\n'
        'def upgrade():\n    op.drop_table("files")\n    op.drop_table("no such table")\n'
    )
    monkeypatch.setattr(database, "MIGRATIONS", scripts)
    with pytest.raises(gateplan.InputError, match="no such table"), database.open_database(tmp_path / "plans.db"):
        pass
    for name in ("plans.db", "plans.db.schema-1"):
        with closing(sqlite3.connect(tmp_path / name)) as connection:
            assert connection.execute("SELECT count(*) FROM files").fetchone() == (5,)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("CREATE TABLE accounts (name)", "not gateplan's"),
        ("CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('99')", "later release"),
        (None, "not a database"),
    ],
)
def test_another_file_is_refused_and_left_alone(tmp_path, script, cause):
    path = tmp_path / "other.db"
    execute(path, script) if script else path.write_text("Not a database, but long enough to be looked at. " * 9)
    before = path.read_bytes()
    with pytest.raises(gateplan.InputError, match=cause), database.open_database(path):
        pass
    assert path.read_bytes() == before
