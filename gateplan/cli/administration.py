"""The commands that look after the service's database."""

from pathlib import Path
from typing import Annotated

import typer

from gateplan.cli.parameters import option

_DEFAULT = Path("gateplan.db")
_Copy = Annotated[Path, typer.Argument(help="The backup's file.", metavar="COPY", show_default=False)]
_Database = Annotated[Path, option(help="The service's database.", metavar="FILE")]
_Name = Annotated[str, typer.Argument(help="Whose it is. Their changes bear this name.", show_default=False)]

tokens = typer.Typer(help="Give out and revoke the service's tokens, also while it runs.", no_args_is_help=True)


def backup(copy: _Copy, db: _Database = _DEFAULT) -> None:
    """Copy the service's database, also while it runs, and check the copy."""
    from gateplan.service.storage import backups

    print(backups.back_up(db, copy))


def restore(copy: _Copy, db: _Database = _DEFAULT) -> None:
    """Check a backup, and put it in the place of the database. The service must be stopped."""
    from gateplan.service.storage import backups

    print(backups.restore(copy, db))


@tokens.command()
def add(
    name: _Name,
    role: Annotated[str, option(help="viewer, feed, planner, admin, or proxy for single sign-on.", metavar="ROLE")],
    db: _Database = _DEFAULT,
) -> None:
    """Print a new token. From the first one on, every client needs one."""
    from gateplan.service.storage.access import open_tokens

    is_new = not db.exists()
    with open_tokens(db, may_be_new=True) as kept:
        token = kept.add(name, role)
    if is_new:
        print(f"{db} did not exist, and has been made.")
    print(f"The token of {name} is shown only this once:\n{token}")


@tokens.command()
def revoke(name: _Name, db: _Database = _DEFAULT) -> None:
    """End a token at once."""
    from gateplan.service.storage.access import open_tokens

    with open_tokens(db) as kept:
        kept.revoke(name)
    print(f"The token of {name} is revoked.")


@tokens.command("list")
def show(db: _Database = _DEFAULT) -> None:
    """Print who has a token, with which role."""
    from gateplan.service.storage.access import open_tokens

    with open_tokens(db) as kept:
        for token in kept.all():
            print(f"{token.name}: {token.role} from {token.created}" + f" until {token.revoked}" * bool(token.revoked))
