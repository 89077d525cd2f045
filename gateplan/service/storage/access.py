"""Who a client is, and what that lets it do."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from sqlalchemy import Engine, select
from sqlalchemy.exc import OperationalError

from gateplan.service.storage.database import open_database
from gateplan.service.storage.schema import tokens
from gateplan.service.storage.store import digest
from scenarios.findings import Finding, InputError, Origin, some_of
from scenarios.tables.cells import quoted

Role = Literal["viewer", "feed", "planner", "admin", "proxy"]
"""A proxy may do nothing itself. It vouches for the people whom it has signed in."""

_OF_FEEDS = {("POST", "/api/flights"), ("POST", "/api/flights/table"), ("POST", "/api/aidx"), ("GET", "/api/changes")}
_LONGEST_NAME = 80


class Identity(NamedTuple):
    """Who has sent a request, as its token or a trusted proxy says."""

    name: str | None
    """Without one, as with the one shared token, a client says itself who it is."""
    role: Role

    def may(self, method: str, path: str) -> bool:
        """Planners and admins may use any route, viewers only read, and feeds only report and read gate changes."""
        if self.role == "feed":
            return (method, path) in _OF_FEEDS
        return self.role in ("planner", "admin") or (self.role == "viewer" and method in ("GET", "HEAD"))


def vouched_for(name: str, role: str) -> Identity | None:
    """Reads a proxy's headers, and gives None if they are not valid. With no role, a person can only read."""
    roles: dict[str, Role] = {"": "viewer", "viewer": "viewer", "planner": "planner", "admin": "admin"}
    return Identity(name, roles[role.lower()]) if _is_name(name) and role.lower() in roles else None


def _is_name(name: str) -> bool:
    return 0 < len(name) <= _LONGEST_NAME and name.isprintable() and name == name.strip()


class Token(NamedTuple):
    """What is known of a token besides its secret. The times are ISO text in UTC, and `revoked` is None until then."""

    name: str
    role: Role
    created: str
    revoked: str | None


class Tokens:
    """The named tokens. Only their hashes are stored; they are random and long, so a fast hash is enough."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._writer = engine, engine.execution_options(writes=True)

    def all(self) -> list[Token]:
        """Lists the tokens from the oldest on, including the revoked ones."""
        with self._engine.connect() as connection:
            rows = connection.execute(select(*(tokens.c[name] for name in Token._fields)).order_by(tokens.c.created))
            return [Token(*row) for row in rows]

    def are_needed(self) -> bool:
        """Whether a token was ever given out. Revoking the last one must not open the service to all."""
        with self._engine.connect() as connection:
            return connection.scalar(select(tokens.c.name).limit(1)) is not None

    def holder(self, token: bytes) -> Identity | None:
        """Says whose token this is, or gives None if it is unknown or revoked."""
        query = select(tokens.c.name, tokens.c.role).where(tokens.c.sha256 == digest(token), tokens.c.revoked.is_(None))
        with self._engine.connect() as connection:
            return next((Identity(*row) for row in connection.execute(query).all()), None)

    def add(self, name: str, role: str) -> str:
        """Gives the new secret, which is not stored. Raises InputError for a bad role, or a bad or taken name."""
        if role.lower() not in get_args(Role):
            raise InputError(Finding(f"role: {quoted(role)} is none of {', '.join(get_args(Role))}"))
        if not _is_name(name):
            raise InputError(Finding(f"a token's name needs 1 to {_LONGEST_NAME} characters, and no space at its ends"))
        token = f"gp_{secrets.token_urlsafe(32)}"
        with self._writer.begin() as connection:
            if connection.scalar(select(tokens.c.name).where(tokens.c.name == name, tokens.c.revoked.is_(None))):
                raise InputError(Finding(f"{quoted(name)} has a token already; revoke that first"))
            row = {"sha256": digest(token.encode()), "name": name, "role": role.lower(), "created": _now()}
            connection.execute(tokens.insert().values(row))
        return token

    def revoke(self, name: str) -> None:
        """Ends this holder's token but keeps its record, for the audit log. Raises InputError if there is none."""
        with self._writer.begin() as connection:
            own = tokens.update().where(tokens.c.name == name, tokens.c.revoked.is_(None))
            if connection.execute(own.values(revoked=_now())).rowcount:
                return
        others = some_of([token.name for token in self.all() if not token.revoked] or ["nobody"])
        raise InputError(Finding(f"{quoted(name)} has no token; those who have one are {others}"))


@contextmanager
def open_tokens(path: Path, may_be_new: bool = False) -> Iterator[Tokens]:
    """Opens the tokens of a database, also while a service is using it."""
    if not (may_be_new or path.exists()):
        raise InputError(Origin(str(path)).finding("there is no such file"))
    with open_database(path, is_shared=True) as engine:
        try:
            yield Tokens(engine)
        except OperationalError as error:
            raise InputError(Origin(str(path)).finding(f"cannot be written: {error.orig}")) from None


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
