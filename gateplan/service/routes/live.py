"""The live day: facts in, alerts out, and edits."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from gateplan.service.errors import RequestError
from gateplan.service.facts import By, Day, Fact, NewTurn, Reason, Side, Signed, Update
from gateplan.service.live.aidx import read_aidx
from gateplan.service.live.models import Draft, Edit, Live, Receipt
from gateplan.service.live.update_table import read_updates
from gateplan.service.live.view import live_turns, live_view
from gateplan.service.models import Version
from gateplan.service.plans import exports
from gateplan.service.routes.common import (
    BINARY,
    STALE,
    Format,
    Number,
    Sign,
    TheCache,
    TheService,
    airport_of,
    as_json,
    download,
    file_label,
    published,
    require_latest,
    version_answer,
)
from scenarios.findings import InputError, grouped
from scenarios.model import ONE_DAY

router = APIRouter()

_FILE = {"requestBody": {**BINARY, "required": True}}


class FlightUpdate(Update):
    """News of one arrival or departure. A detail that is left out stays as it was; `withdraw` takes one back."""

    side: Side


class UpdatesRequest(Signed):
    """Updates that are stored together: if one cannot be read, none is."""

    updates: list[FlightUpdate]


class TurnRequest(NewTurn, Signed):
    """A turn that is in no schedule, and who adds it."""


class EditsRequest(Signed):
    """Moves, tows, closures and reopenings that are judged as a whole, so that two moves make a swap."""

    base_version: Number = Field(description="The version that the edits were chosen on.")
    edits: list[Edit] = Field(min_length=1)
    preview: bool = Field(False, description="Only say what they would bring.")
    brief: bool = Field(False, description="In a preview, give fixes only for the first few alerts and the new ones.")


@router.post("/api/flights")
def report_flights(service: TheService, sign: Sign, body: UpdatesRequest) -> Receipt:
    """Takes new times, cancellations, aircraft types and gates of flights, and answers once they are stored."""
    return service.shift.report(body.updates, sign(body))


@router.post("/api/flights/table", openapi_extra=_FILE)
async def report_table(
    service: TheService,
    sign: Sign,
    request: Request,
    name: Annotated[str, Query(description="Only a label for messages.")] = "updates",
    by: By = None,
    reason: Reason = None,
) -> Receipt:
    """Takes flight updates from a CSV file or a workbook in the body, with a row for each update."""

    def take(content: bytes) -> Receipt:
        try:
            updates, notes = read_updates(content, file_label(name), service.shift.zone, service.shift.scheduled)
        except InputError as error:
            errors = grouped(error.errors)
            raise RequestError(errors[0], errors=errors) from None
        receipt = service.shift.report(updates, sign(Signed(by=by, reason=reason)))
        return receipt.model_copy(update={"notes": notes + receipt.notes})

    return await run_in_threadpool(take, await request.body())


@router.post("/api/aidx", openapi_extra=_FILE)
async def report_aidx(service: TheService, sign: Sign, request: Request) -> Receipt:
    """Takes flight updates from an IATA_AIDX_FlightLegNotifRQ message in the body."""

    def take(content: bytes) -> Receipt:
        shift = service.shift
        message = read_aidx(content, airport_of(service), shift.zone, shift.scheduled, shift.checked)
        receipt = shift.report(message.updates, sign(Signed(by=message.sender)))
        more = {"unmatched": receipt.unmatched + message.elsewhere, "notes": message.notes + receipt.notes}
        return receipt.model_copy(update=more)

    return await run_in_threadpool(take, await request.body())


@router.post("/api/turns", status_code=201)
def add_turn(service: TheService, sign: Sign, body: TurnRequest) -> dict[str, str]:
    """Adds a turn that is in no schedule, and answers with its name. An alert offers gates for it."""
    return {"turn": service.shift.add(NewTurn(**body.model_dump(exclude={"by", "reason"})), sign(body))}


@router.get("/api/facts", response_model=list[Fact])
def list_facts(service: TheService, day: Day | None = None) -> Response:
    """Every update received for the flights of a day, in order. Without a day, the added turns and the closures."""
    return as_json(service.store.facts(day))


@router.get("/api/live/{day}", response_model=Live)
async def get_live(service: TheService, cache: TheCache, day: Day) -> Response:
    """The published plan under the latest facts."""

    def work_out() -> Live:
        service.auto_repair.work()
        return live_view(service.shift.situation(published(service, day)), day)

    return await cache.to(("live", day), work_out)


@router.get("/api/live/{day}/export", response_class=Response, responses={200: BINARY})
def export_day(service: TheService, day: Day, format: Format = "csv") -> Response:
    """Downloads just the turns that are on the ground that day, as best known, as a CSV file or a workbook."""
    situation = service.shift.situation(published(service, day))
    start, end = (situation.schedule.midnight(each) for each in (day, day + ONE_DAY))
    turns = [t for t in live_turns(situation) if t.on_block < end and t.off_block > start and t.state != "cancelled"]
    content = exports.export(situation.version, turns, format, ("state",))
    return download(content, f"day-{day}-version-{situation.version.version}.{format}", exports.MEDIA_TYPES[format])


@router.post(
    "/api/plans/{day}/edits",
    status_code=201,
    response_model=Version,
    responses={200: {"model": Draft, "description": "A preview. Nothing is stored."}, **STALE},
)
def edit_plan(service: TheService, sign: Sign, day: Day, body: EditsRequest) -> Response:
    """Publishes all the edits as one version, or none. One that breaks a rule gets 422, with `objections`."""
    number = require_latest(service, day, body.base_version)
    if body.preview:
        return as_json(service.editor.preview(number, day, body.edits, body.brief))
    return version_answer(service, service.editor.edit(number, day, body.edits, sign(body)), 201)
