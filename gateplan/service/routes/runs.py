"""Health, runs and uploads."""

import asyncio
from collections import defaultdict
from typing import Annotated, Literal, get_args

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from gateplan.service.errors import RequestError
from gateplan.service.facts import By, Day, Reason, Signed
from gateplan.service.models import (
    Health,
    Order,
    RunDetail,
    RunInfo,
    Upload,
    UploadedTable,
    UploadPreview,
)
from gateplan.service.routes.common import (
    BINARY,
    Limit,
    Number,
    Sign,
    TheCache,
    TheService,
    as_json,
    download,
    file_label,
)
from gateplan.service.storage.store import digest

router = APIRouter()

_LONGEST_WAIT_SECONDS, _STEP_SECONDS = 3, 0.025


class RunRequest(Signed):
    """Which day to plan. Without a `seed`, the scenario's `service.seed` is used."""

    day: Day | None = Field(None, description="By default today.")
    seed: Number | None = None
    force: bool = Field(False, description="Accept a schedule that cancels a large part of the plan.")


@router.get("/api/health", response_model=Health)
async def health(service: TheService, cache: TheCache, after: Number | None = None) -> Response:
    """When the last good plan was made, and when the next is due. With `after`, it waits a little for a new `stamp`."""
    for _ in range(round(_LONGEST_WAIT_SECONDS / _STEP_SECONDS)):
        if service.store.writes != after:
            break
        await asyncio.sleep(_STEP_SECONDS)
    return await cache.to("health", service.health)


@router.post("/api/runs", status_code=202)
def request_run(service: TheService, sign: Sign, body: RunRequest | None = None) -> RunInfo:
    """Queues a run: reread the files, plan the day's window, replay it and publish it."""
    body = body or RunRequest(day=None, seed=None, force=False)
    return service.request(body.day, "request", sign(Order(**body.model_dump(exclude={"day"}))))


@router.get("/api/runs", response_model=list[RunInfo])
async def list_runs(service: TheService, cache: TheCache, limit: Limit = 50, before: Number | None = None) -> Response:
    """Lists runs, the latest first. For the next page, give the last one's `id` as `before`."""
    return await cache.to(("runs", limit, before), lambda: service.store.runs(limit, before))


@router.get("/api/runs/{id}")
def get_run(service: TheService, id: Number) -> RunDetail:
    """A run with its settings, the hashes of its input files, and its log."""
    return service.store.run(id)


@router.get("/api/files/{sha256}", response_class=Response, responses={200: BINARY})
def get_file(service: TheService, sha256: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]) -> Response:
    """An input file as a run read it."""
    return download(service.store.file(sha256), sha256, "application/octet-stream")


@router.post(
    "/api/schedule",
    status_code=202,
    response_model=RunInfo,
    responses={200: {"model": UploadPreview}},
    openapi_extra={"requestBody": {**BINARY, "required": True}},
)
async def upload_schedule(
    service: TheService,
    sign: Sign,
    request: Request,
    table: Annotated[
        UploadedTable | Literal["both"], Query(description="`both` is a workbook of turns and transfers.")
    ] = "turns",
    name: Annotated[str, Query(description="Only a label for messages.")] = "schedule",
    day: Day | None = None,
    force: bool = False,
    preview: Annotated[bool, Query(description="Only say what would change in the schedule.")] = False,
    by: By = None,
    reason: Reason = None,
) -> Response:
    """Queues a run with the body as the table's file. Later runs use it too, but only if this one is published.

    Several files go as `multipart/form-data`. Each belongs to the table that its field names, or else to `table`.
    """
    contents, files = {}, defaultdict[UploadedTable, list[Upload]](list)
    for field, label, content in await _files(request, name):
        if not content:
            raise RequestError("The upload is empty.")
        contents[digest(content)] = content
        named = [own for own in get_args(UploadedTable) if own == field]
        for own in named or (["turns", "transfers"] if table == "both" else [table]):
            files[own].append(Upload(name=file_label(label), sha256=digest(content), replaces=None))
    uploads = {own: first.model_copy(update={"more": more}) for own, (first, *more) in files.items()}
    order = sign(Order(force=force, uploads=uploads, by=by, reason=reason))
    if preview:
        return as_json(await run_in_threadpool(service.run_queue.preview, day or service.today, order, contents))
    await run_in_threadpool(service.store.keep_files, list(contents.values()))
    return as_json(await run_in_threadpool(service.request, day, "upload", order), 202)


async def _files(request: Request, name: str) -> list[tuple[str, str, bytes]]:
    """Each with its field and its name."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return [("", name, await request.body())]
    async with request.form() as form:
        files = [(field, file) for field, file in form.multi_items() if not isinstance(file, str)]
        return [(field, file.filename or name, await file.read()) for field, file in files] or [("", name, b"")]
