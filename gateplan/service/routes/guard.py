"""Decides who may speak to the service, before any route does."""

import hmac
import re
from collections.abc import Collection

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateplan.service.storage.access import Identity, Tokens, vouched_for

UPLOAD_BYTES, FACTS_BYTES, REQUEST_BYTES = 25 * 2**20, 2**20, 2**16
_LIMITS = {"/api/schedule": UPLOAD_BYTES} | dict.fromkeys(
    ("/api/flights", "/api/flights/table", "/api/aidx"), FACTS_BYTES
)

_LOOPBACK_NAMES = {"localhost", "127.0.0.1", "::1"}
_HOST = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d+)?")
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
}


class Guard:
    """Middleware that checks each request's host, origin, token, role and size, and adds the security headers."""

    def __init__(self, app: ASGIApp, token: str | None, hosts: Collection[str]) -> None:
        self._app, self._token = app, token
        self._hosts = _LOOPBACK_NAMES | {host.lower() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        limit = _LIMITS.get(scope["path"], REQUEST_BYTES)
        too_large = f"The request is larger than the limit of {limit:,} bytes."
        received = 0

        async def receive_counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, too_large)
            return message

        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        length = headers.get("content-length", "")
        refusal = self._refusal(scope, headers) or (
            (413, too_large) if length.isdigit() and int(length) > limit else None
        )
        if refusal:
            asks = {"www-authenticate": "Bearer"} if refusal[0] == 401 else None
            await JSONResponse({"detail": refusal[1]}, refusal[0], asks)(scope, receive, send_marked)
        else:
            await self._app(scope, receive_counted, send_marked)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        # Another site's page can reach a local port through the planner's browser: under its own name, if it
        # points that name here, or else with its own Origin.
        host = headers.get("host", "").lower()
        parts = _HOST.fullmatch(host)
        own_address = (scope.get("server") or ("",))[0]
        if parts is None or (parts["six"] or parts["name"]) not in {*self._hosts, own_address}:
            return 403, "This host name is not allowed; start the service with --allow-host to use it."
        if headers.get("origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            return 403, "Requests from another site's pages are refused."
        # The board's own files hold no data, and must load in order to ask for the token.
        if scope["path"] == "/" or scope["path"].startswith("/board/"):
            return None
        if (who := self._identity(headers, scope["app"].state.service.tokens)) is None:
            return 401, "This service needs a valid token, as `Authorization: Bearer ...`."
        if who.role == "proxy" and (who := vouched_for(_one(headers, "user"), _one(headers, "role"))) is None:
            return 403, "The proxy must send one X-Forwarded-User, and X-Forwarded-Role viewer, planner or admin."
        scope["user"] = who
        return None if who.may(scope["method"], scope["path"]) else (403, f"The role {who.role} does not allow this.")

    def _identity(self, headers: Headers, named: Tokens) -> Identity | None:
        scheme, _, token = headers.get("authorization", "").encode("latin-1").partition(b" ")
        token = token.strip() if scheme.lower() == b"bearer" else b""
        if hmac.compare_digest(token, self._token.encode()) if self._token else not named.are_needed():
            return Identity(None, "admin")
        return named.holder(token)


def _one(headers: Headers, name: str) -> str:
    """Of two such headers, one may be the client's own."""
    values = headers.getlist(f"x-forwarded-{name}")
    return values[0].encode("latin-1").decode(errors="replace") if len(values) == 1 else ""
