"""What-if comparisons."""

from fastapi import APIRouter, Response
from pydantic import Field

from gateplan.service.errors import StateError
from gateplan.service.facts import Body, Day
from gateplan.service.routes.common import (
    BINARY,
    Number,
    TheService,
    download,
    published,
)
from gateplan.service.runs.what_ifs import WhatIf
from planner.options import ObjectiveName

router = APIRouter()


class CategoryChange(Body):
    """A new size or new sectors for some gates, or their closing. What is left out stays as it is."""

    gates: list[str] = Field(min_length=1)
    size: str | None = None
    arrival_sectors: list[str] | str | None = None
    departure_sectors: list[str] | str | None = None
    closed: bool | None = None


class WhatIfRequest(Body):
    """The day to plan twice, and the changes to the gates that the second plan has."""

    day: Day
    changes: list[CategoryChange] = Field(min_length=1)
    objective: ObjectiveName = "contact"


@router.post("/api/what-ifs", status_code=202)
def ask_what_if(service: TheService, body: WhatIfRequest) -> WhatIf:
    """Plans the day's turns afresh with and without the changes, from the published version's files."""
    changed = [change.model_dump(exclude_none=True) for change in body.changes]
    return service.what_ifs.ask(published(service, body.day), body.day, changed, body.objective)


@router.get("/api/what-ifs/{id}")
def get_what_if(service: TheService, id: Number) -> WhatIf:
    """Ask until `status` is no longer `running`. Only the last ten are kept, and none over a restart."""
    return service.what_ifs.find(id)[0]


@router.get("/api/what-ifs/{id}/report", response_class=Response, responses={200: BINARY})
def get_what_if_report(service: TheService, id: Number) -> Response:
    """Downloads the comparison as one HTML file. Answers 409 unless the what-if is done."""
    what_if, page = service.what_ifs.find(id)
    if not page:
        raise StateError(f"What-if {id} has no report: its status is {what_if.status}.")
    return download(page.encode(errors="replace"), f"what-if-{what_if.day}.html", "text/html; charset=utf-8")
