"""The HTTP API."""

import re
from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from gateplan.service import exports
from gateplan.service.app import Service
from gateplan.service.cache import ResponseCache
from gateplan.service.diff import changes
from gateplan.service.errors import ConflictError, NotFoundError, RequestError
from gateplan.service.guard import UPLOAD_PATH
from gateplan.service.models import (
    Change,
    Health,
    Order,
    Pin,
    RunDetail,
    RunInfo,
    TurnDetail,
    Upload,
    UploadedTable,
    Version,
    VersionInfo,
)
from gateplan.service.store import digest
from gateplan.service.what_ifs import WhatIf
from planner.options import ObjectiveName
from scenarios import limits

router = APIRouter()


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _cache(request: Request) -> ResponseCache:
    cache: ResponseCache = request.app.state.cache
    return cache


_FIRST_DAY, _LAST_DAY = date(limits.YEARS[0], 1, 1), date(limits.YEARS[-1], 12, 31)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_BINARY = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
_STALE: dict[int | str, dict[str, Any]] = {409: {"description": "Another version was published since `base_version`."}}

TheService = Annotated[Service, Depends(_service)]
TheCache = Annotated[ResponseCache, Depends(_cache)]
Day = Annotated[date, Field(ge=_FIRST_DAY, le=_LAST_DAY)]
Number = Annotated[int, Field(ge=0, lt=2**63)]
Limit = Annotated[int, Query(ge=1, le=1000)]
Format = Literal["csv", "xlsx"]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class RunRequest(Body):
    day: Day | None = Field(None, description="By default today.")
    seed: Number | None = None
    force: bool = Field(False, description="Accept a schedule that cancels a large part of the plan.")


class PinRequest(Body):
    turn: str
    gate: str | None = Field(description="A gate, APRON, or null to take the pin away.")
    base_version: Number = Field(description="The version that the choice was made on.")
    replan: bool = Field(False, description="If other turns are in the way, start a run that moves them.")


class RestoreRequest(Body):
    base_version: Number = Field(description="The latest version that the caller has seen.")
    force: bool = Field(False, description="Even if that changes the gate of a turn that has arrived.")


class CategoryChange(Body):
    gates: list[str] = Field(min_length=1)
    size: str | None = None
    arrival_sectors: list[str] | str | None = None
    departure_sectors: list[str] | str | None = None
    closed: bool | None = None


class WhatIfRequest(Body):
    day: Day
    changes: list[CategoryChange] = Field(min_length=1)
    objective: ObjectiveName = "contact"


def _published(service: Service, day: date) -> int:
    number = service.store.latest_version(day)
    if number is None:
        raise NotFoundError(f"No plan is published for {day}.")
    return number


def _version(service: Service, number: int, status: int = 200) -> Response:
    return Response(service.store.version_json(number), status, media_type="application/json")


def _download(content: bytes, name: str, media_type: str) -> Response:
    return Response(content, media_type=media_type, headers={"content-disposition": f'attachment; filename="{name}"'})


@router.get("/api/health", response_model=Health)
async def health(service: TheService, cache: TheCache) -> Response:
    """When the last good plan was made, and when the next is due."""
    return await cache.to("health", service.health)


@router.post("/api/runs", status_code=202)
def request_run(service: TheService, body: RunRequest | None = None) -> RunInfo:
    """Queues a run: reread the files, plan the day's window, replay it and publish it."""
    body = body or RunRequest(day=None, seed=None, force=False)
    return service.request(body.day, "request", Order(seed=body.seed, force=body.force))


@router.get("/api/runs", response_model=list[RunInfo])
async def list_runs(service: TheService, cache: TheCache, limit: Limit = 50, before: Number | None = None) -> Response:
    """The latest first."""
    return await cache.to(("runs", limit, before), lambda: service.store.runs(limit, before))


@router.get("/api/runs/{id}")
def get_run(service: TheService, id: Number) -> RunDetail:
    """A run with its settings, the hashes of its input files, and its log."""
    return service.store.run(id)


@router.get("/api/files/{sha256}", response_class=Response, responses={200: _BINARY})
def get_file(service: TheService, sha256: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]) -> Response:
    """An input file as a run read it."""
    return _download(service.store.file(sha256), sha256, "application/octet-stream")


@router.post(UPLOAD_PATH, status_code=202, openapi_extra={"requestBody": {**_BINARY, "required": True}})
async def upload_schedule(
    service: TheService,
    request: Request,
    table: Annotated[Literal["turns", "transfers", "both"], Query(description="`both` needs a workbook.")] = "turns",
    name: Annotated[str, Query(description="Only a label for messages.")] = "schedule",
    day: Day | None = None,
    force: bool = False,
) -> RunInfo:
    """Queues a run with the body as the table's file. Later runs use it too, but only if this one is published."""
    content = await request.body()
    if not content:
        raise RequestError("The upload is empty.")
    upload = Upload(name=re.sub(r"[^\w .()-]", "_", name)[-80:], sha256=digest(content), replaces=None)
    tables: tuple[UploadedTable, ...] = ("turns", "transfers") if table == "both" else (table,)
    await run_in_threadpool(service.store.keep_files, [content])
    return await run_in_threadpool(
        service.request, day, "upload", Order(force=force, uploads=dict.fromkeys(tables, upload))
    )


@router.get("/api/plans/{day}", response_model=Version)
async def get_plan(service: TheService, cache: TheCache, day: Day) -> Response:
    """The published plan: the latest version that covers the day, with all turns of its window."""
    return await cache.to(day, lambda: service.store.version_json(_published(service, day)))


@router.get("/api/plans/{day}/export", response_class=Response, responses={200: _BINARY})
def export_plan(service: TheService, day: Day, format: Format = "csv") -> Response:
    return export_version(service, _published(service, day), format)


@router.post(
    "/api/plans/{day}/pins",
    status_code=201,
    response_model=Version,
    responses={202: {"model": RunInfo, "description": "A run will make room."}, **_STALE},
)
def set_pin(service: TheService, day: Day, body: PinRequest) -> Response:
    """Moves a turn and pins it. A move that breaks a rule gets 422, with `objections` and `can_replan`."""
    number = _published(service, day)
    if number != body.base_version:
        title = service.store.version(number).title
        raise ConflictError(f"Version {number} ({title}) was published meanwhile.", version=number)
    if body.replan and body.gate is not None and service.editor.judge(number, body.turn, body.gate).can_replan:
        order = Order(pin=Pin(turn=body.turn, gate=body.gate), base_version=number)
        run = service.request(service.store.version(number).day, "pin", order)
        return JSONResponse(run.model_dump(mode="json"), 202)
    return _version(service, service.editor.pin(number, body.turn, body.gate), 201)


@router.get("/api/versions", response_model=list[VersionInfo])
async def list_versions(
    service: TheService, cache: TheCache, limit: Limit = 50, before: Number | None = None, day: Day | None = None
) -> Response:
    """The latest first; with `day`, those that cover it."""
    return await cache.to(("versions", limit, before, day), lambda: service.store.versions(limit, before, day))


@router.get("/api/versions/{number}", response_model=Version)
def get_version(service: TheService, number: Number) -> Response:
    return _version(service, number)


@router.get("/api/versions/{number}/turn", response_model=TurnDetail)
async def get_turn(service: TheService, cache: TheCache, number: Number, name: str) -> Response:
    """A turn's connections, and for every gate the change in cost and what stands against it."""
    return await cache.to(("turn", number, name), lambda: service.editor.detail(number, name))


@router.get("/api/versions/{number}/frozen", response_model=list[str])
async def get_frozen(service: TheService, cache: TheCache, number: Number) -> Response:
    """The turns that are frozen by now. A version's own statuses are from when it was made."""
    return await cache.to(("frozen", number), lambda: service.editor.frozen(number))


@router.get("/api/versions/{number}/changes")
def compare_versions(service: TheService, number: Number, since: Number | None = None) -> list[Change]:
    """What differs from the version `since`; by default from what was published before."""
    version = service.store.version(number)
    return version.changes if since is None else changes(service.store.version(since).assignments, version)


@router.get("/api/versions/{number}/export", response_class=Response, responses={200: _BINARY})
def export_version(service: TheService, number: Number, format: Format = "csv") -> Response:
    version = service.store.version(number)
    name = f"plan-{version.day}-version-{number}.{format}"
    if format == "csv":
        return _download(exports.as_csv(version), name, "text/csv; charset=utf-8")
    return _download(exports.as_xlsx(version), name, _XLSX)


@router.post("/api/versions/{number}/restore", status_code=201, response_model=Version, responses=_STALE)
def restore_version(service: TheService, number: Number, body: RestoreRequest) -> Response:
    """Publishes it again as a new version. To undo an edit, restore that version's `undo_to`."""
    return _version(service, service.editor.restore(number, body.base_version, body.force), 201)


@router.post("/api/what-ifs", status_code=202)
def ask_what_if(service: TheService, body: WhatIfRequest) -> WhatIf:
    """Plans the day's turns afresh with and without the changes, from the published version's files."""
    changed = [change.model_dump(exclude_none=True) for change in body.changes]
    return service.what_ifs.ask(_published(service, body.day), body.day, changed, body.objective)


@router.get("/api/what-ifs/{id}")
def get_what_if(service: TheService, id: Number) -> WhatIf:
    return service.what_ifs.find(id)[0]


@router.get("/api/what-ifs/{id}/report", response_class=Response, responses={200: _BINARY})
def get_what_if_report(service: TheService, id: Number) -> Response:
    """One HTML file, to be saved."""
    what_if, page = service.what_ifs.find(id)
    if not page:
        raise ConflictError(f"What-if {id} has no report: its status is {what_if.status}.")
    return _download(page.encode(errors="replace"), f"what-if-{what_if.day}.html", "text/html; charset=utf-8")
