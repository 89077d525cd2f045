"""Published plans and their versions."""

from fastapi import APIRouter, Response
from pydantic import Field

from gateplan.service.facts import Day, Signed
from gateplan.service.live.choices import judge, turn_detail
from gateplan.service.models import (
    Change,
    Order,
    Pin,
    RunInfo,
    TurnDetail,
    Version,
    VersionInfo,
)
from gateplan.service.plans import exports
from gateplan.service.plans.diff import changes
from gateplan.service.routes.common import (
    BINARY,
    STALE,
    Format,
    Limit,
    Number,
    Sign,
    TheCache,
    TheService,
    as_json,
    download,
    published,
    require_latest,
    version_answer,
)

router = APIRouter()


class PinRequest(Signed):
    """Asks that a turn be moved to a gate and kept there by later runs, or that its pin be taken away."""

    turn: str
    gate: str | None = Field(description="A gate, APRON, or null to take the pin away.")
    base_version: Number = Field(description="The version that the choice was made on.")
    replan: bool = Field(False, description="If other turns are in the way, start a run that moves them.")


class RestoreRequest(Signed):
    """Asks that an earlier version be published again, with its schedule and its pins."""

    base_version: Number = Field(description="The latest version that the caller has seen.")
    force: bool = Field(False, description="Even if that changes the gate of a turn that has arrived.")


@router.get("/api/plans/{day}", response_model=Version)
async def get_plan(service: TheService, cache: TheCache, day: Day) -> Response:
    """The published plan: the latest version that covers the day, with all turns of its window."""
    return await cache.to(day, lambda: service.store.version_json(published(service, day)))


@router.get("/api/plans/{day}/export", response_class=Response, responses={200: BINARY})
def export_plan(service: TheService, day: Day, format: Format = "csv") -> Response:
    """Downloads the day's published plan, with all turns of its window, as a CSV file or a workbook."""
    return export_version(service, published(service, day), format)


@router.post(
    "/api/plans/{day}/pins",
    status_code=201,
    response_model=Version,
    responses={202: {"model": RunInfo, "description": "A run will make room."}, **STALE},
)
def set_pin(service: TheService, sign: Sign, day: Day, body: PinRequest) -> Response:
    """Moves a turn and pins it. A move that breaks a rule gets 422, with `objections` and `can_replan`."""
    number, body = require_latest(service, day, body.base_version), sign(body)
    if body.replan and body.gate and judge(service.shift.situation(number), body.turn, body.gate).can_replan:
        order = Order(pin=Pin(turn=body.turn, gate=body.gate), base_version=number, by=body.by, reason=body.reason)
        return as_json(service.request(service.store.version(number).day, "pin", order), 202)
    return version_answer(service, service.editor.pin(number, day, body.turn, body.gate, body), 201)


@router.get("/api/versions", response_model=list[VersionInfo])
async def list_versions(
    service: TheService, cache: TheCache, limit: Limit = 50, before: Number | None = None, day: Day | None = None
) -> Response:
    """Lists versions without their plans, the latest first; with `day`, those that cover it."""
    return await cache.to(("versions", limit, before, day), lambda: service.store.versions(limit, before, day))


@router.get("/api/versions/{number}", response_model=Version)
def get_version(service: TheService, number: Number) -> Response:
    """Gives a version with its whole plan, as it was published. Later facts do not change it."""
    return version_answer(service, number)


@router.get("/api/versions/{number}/turn", response_model=TurnDetail)
async def get_turn(service: TheService, cache: TheCache, number: Number, name: str) -> Response:
    """A turn's connections, and for every gate the change in cost and what stands against it."""
    return await cache.to(("turn", number, name), lambda: turn_detail(service.shift.situation(number), name))


@router.get("/api/versions/{number}/frozen", response_model=list[str])
async def get_frozen(service: TheService, cache: TheCache, number: Number) -> Response:
    """The turns that are frozen by now. A version's own statuses are from when it was made."""

    def frozen() -> list[str]:
        situation = service.shift.situation(number)
        return list(filter(situation.is_frozen, situation.plan))

    return await cache.to(("frozen", number), frozen)


@router.get("/api/versions/{number}/changes")
def compare_versions(service: TheService, number: Number, since: Number | None = None) -> list[Change]:
    """What differs from the version `since`; by default from what was published before."""
    version = service.store.version(number)
    return version.changes if since is None else changes(service.store.version(since).assignments, version)


@router.get("/api/versions/{number}/export", response_class=Response, responses={200: BINARY})
def export_version(service: TheService, number: Number, format: Format = "csv") -> Response:
    """Downloads a version's plan as a CSV file, or as a workbook that also has its changes and its author."""
    version = service.store.version(number)
    content = exports.export(version, version.assignments, format)
    return download(content, f"plan-{version.day}-version-{number}.{format}", exports.MEDIA_TYPES[format])


@router.post("/api/versions/{number}/restore", status_code=201, response_model=Version, responses=STALE)
def restore_version(service: TheService, sign: Sign, number: Number, body: RestoreRequest) -> Response:
    """Publishes an earlier version again as a new one. To undo an edit, restore that version's `undo_to`."""
    return version_answer(service, service.editor.restore(number, body.base_version, body.force, sign(body)), 201)
