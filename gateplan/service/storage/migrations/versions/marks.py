"""Marks on alerts, and packed documents."""

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"


def upgrade() -> None:
    """Adds the table of marks and the columns for packing. Documents that exist already stay plain text."""
    op.add_column("versions", sa.Column("packed", sa.LargeBinary))
    op.add_column("versions", sa.Column("base", sa.Integer))
    op.create_table(
        "marks",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("day", sa.Date, index=True),
        sa.Column("mark", sa.Text, nullable=False),
    )
