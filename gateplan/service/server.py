"""The web application, and the process that serves it."""

import contextlib
import ipaddress
import logging
import signal
import socket
import threading
from collections.abc import AsyncIterator, Collection
from importlib.metadata import version
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from gateplan.service.app import Service, open_service
from gateplan.service.errors import RequestError
from gateplan.service.rehearsal import clock_from, synthetic_delays
from gateplan.service.routes import ROUTERS
from gateplan.service.routes.cache import ResponseCache
from gateplan.service.routes.guard import Guard
from gateplan.service.routes.news import Editions
from gateplan.service.storage.access import open_tokens
from gateplan.service.storage.backups import DailyBackups
from scenarios.findings import Finding, InputError
from scenarios.tables.writer import require_writable

_BOARD = Path(__file__).parent / "board"
_SHORTEST_TOKEN = 16


def create_app(service: Service, token: str | None = None, hosts: Collection[str] = ()) -> FastAPI:
    """Puts routes and board behind the guard. `token` is the shared one, and `hosts` are the names besides loopback."""

    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with app.state.service.working():
            yield

    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="gateplan", version=version("gateplan"), docs_url=None, redoc_url=None, lifespan=lifespan)
    attach(app, service)
    app.add_middleware(GZipMiddleware, compresslevel=5)
    app.add_middleware(Guard, token=token, hosts=hosts)
    for router in ROUTERS:
        app.include_router(router)
    app.mount("/board", StaticFiles(directory=_BOARD))

    @app.get("/", include_in_schema=False)
    async def board() -> FileResponse:
        return FileResponse(_BOARD / "index.html")

    @app.exception_handler(RequestError)
    async def refuse(_: Request, refusal: RequestError) -> JSONResponse:
        return JSONResponse(refusal.body, refusal.status)

    @app.exception_handler(RequestValidationError)
    async def explain(_: Request, invalid: RequestValidationError) -> JSONResponse:
        causes = (f"{'.'.join(map(str, error['loc']))}: {error['msg']}" for error in invalid.errors())
        return JSONResponse({"detail": "; ".join(causes).encode(errors="replace").decode()}, 422)

    return app


def attach(app: FastAPI, service: Service) -> None:
    """Makes the application speak for this service. All that it knows of one is in its state."""
    app.state.service, app.state.cache, app.state.editions = service, ResponseCache(service), Editions()


def serve(
    source: Path,
    database: Path,
    host: str,
    port: int,
    token: str | None,
    hosts: Collection[str],
    now: str | None = None,
    demo_seed: int | None = None,
    backups: Path | None = None,
) -> None:
    """Serves until Ctrl-C. `now` starts the clock at another time, and with `demo_seed` synthetic delays come in."""
    if token is not None and (len(token) < _SHORTEST_TOKEN or not token.isascii() or not token.isprintable()):
        raise InputError(Finding(f"the token must be at least {_SHORTEST_TOKEN} plain characters"))
    if token is None and (hosts or not _is_loopback(host)) and not _has_tokens(database):
        advice = "use gateplan token add, or set GATEPLAN_TOKEN"
        raise InputError(Finding(f"serving under any name or address but loopback needs a token: {advice}"))
    if backups:
        require_writable(backups)
    if threading.current_thread() is threading.main_thread():
        # Once it has stopped, uvicorn raises the signal again, and by default that would end us with the database open.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("gateplan").setLevel(logging.INFO)
    with open_service(source, database, clock_from(source, now)) as service, _listen(host, port) as listener:
        service.backups = DailyBackups(database, backups) if backups else None
        service.see_to_backup()
        shown = f"[{host}]" if ":" in host else host
        print(f"The board is at http://{shown}:{listener.getsockname()[1]}/ (Ctrl-C stops the service)", flush=True)
        app = create_app(service, token, [host, *hosts])
        config = uvicorn.Config(app, log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=5)
        feed = contextlib.nullcontext() if demo_seed is None else synthetic_delays(service, demo_seed)
        with contextlib.suppress(KeyboardInterrupt), feed:
            uvicorn.Server(config).run([listener])


def _has_tokens(database: Path) -> bool:
    if not database.exists():
        return False
    with open_tokens(database) as tokens:
        return tokens.are_needed()


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(Finding(f"cannot listen on {host}, port {port}: {error}")) from None
    # Connections inherit this. Without it, each small answer waits 40 ms for the client's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
