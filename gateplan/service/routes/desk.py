"""For the boards: their news, and what planners leave for each other."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import Field, StringConstraints

from gateplan.service.facts import Day, Mark, MarkAction, Signed
from gateplan.service.live.alerts import Alerts
from gateplan.service.live.desk import mark_alert
from gateplan.service.live.models import Fix
from gateplan.service.live.view import MOST_FIXED, live_view
from gateplan.service.models import Model
from gateplan.service.routes.common import Sign, TheCache, TheService, published
from gateplan.service.routes.news import Edition, Editions
from gateplan.service.storage.access import Role

router = APIRouter()

_NOT_IN_NEWS = ("assignments", "gates", "bound_needs")


class MarkRequest(Signed):
    """What a planner does about an open alert. Only a short buffer can be accepted, and that needs a `reason`."""

    alert: str = Field(description="Its `id`.")
    action: MarkAction
    minutes: float = Field(15, gt=0, le=24 * 60, description="For a snooze.")


class HandoverRequest(Signed):
    """A note for the next shift. The live view shows the last five."""

    text: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=4000)]


class Caller(Model):
    """The client as the service knows it. `name` is null unless it has a named token or a proxy vouches for it."""

    name: str | None
    role: Role


@router.get("/api/me")
def who_asks(request: Request) -> Caller:
    """Tells the client its name and role. One without a name gives its own as `by` when it changes something."""
    return Caller(**request.user._asdict())


@router.get("/api/live/{day}/news", response_class=Response)
async def get_news(service: TheService, cache: TheCache, request: Request, day: Day, since: str = "") -> Response:
    """What has changed in the live view and its version since the answer that had this `tag`.

    It does not wait for an automatic repair, which is news of its own.
    """

    def work_out() -> Edition:
        situation = service.shift.situation(published(service, day))
        plan = {f"plan.{key}": value for key, value in situation.version if key not in _NOT_IN_NEWS}
        return Edition(dict(live_view(situation, day, MOST_FIXED)) | plan)

    editions: Editions = request.app.state.editions
    return Response(editions.news(await cache.value(("news", day), work_out), since), media_type="application/json")


@router.get("/api/live/{day}/fixes")
def get_fixes(service: TheService, day: Day, alert: str) -> list[Fix]:
    """Finds the fixes for an alert that came without them, by its `id`. Answers 409 if it is no longer open."""
    alerts = Alerts(service.shift.situation(published(service, day)))
    return alerts.fixes_for(alerts.find(alert))


@router.post("/api/live/{day}/marks", status_code=201)
def add_mark(service: TheService, sign: Sign, day: Day, body: MarkRequest) -> Mark:
    """Acknowledges or snoozes an alert, accepts a short buffer with a `reason`, or clears any of those."""
    situation = service.shift.situation(published(service, day))
    return mark_alert(service.shift, situation, day, body.alert, body.action, body.minutes, sign(body))


@router.post("/api/handover", status_code=201)
def hand_over(service: TheService, sign: Sign, body: HandoverRequest) -> Mark:
    """Leaves a note for the next shift."""
    note = Mark(
        action="handover", text=body.text, received=service.clock(), by=sign(body).by or None, reason=body.reason
    )
    service.shift.leave(note)
    return note
