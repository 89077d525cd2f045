"""For auditors, monitors and other systems."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from prometheus_client import CONTENT_TYPE_LATEST

from gateplan.service.facts import Time
from gateplan.service.models import Model
from gateplan.service.plans import exports
from gateplan.service.records import audit
from gateplan.service.records.aidx_changes import aidx_message
from gateplan.service.records.gate_changes import GateChanges, changes_after
from gateplan.service.records.metrics import metrics_text
from gateplan.service.routes.common import Number, TheService, airport_of, as_json, download
from scenarios.tables.writer import csv_text

router = APIRouter()


class Audit(Model):
    """The audit log, with the latest entry first."""

    entries: list[audit.AuditEntry]


@router.get("/api/changes", response_model=GateChanges)
def list_changes(service: TheService, after: Number = 0, format: Literal["json", "aidx"] = "json") -> Response:
    """The gate changes since a cursor, and the next cursor. For AIDX that is in the header `X-Cursor`."""
    page = changes_after(service.store, after)
    if format == "json":
        return as_json(page)
    message = aidx_message(service.store, page, airport_of(service))
    return Response(message, 200 if message else 204, {"x-cursor": str(page.cursor)}, "application/xml")


@router.get("/api/audit", response_model=Audit)
def get_audit(
    service: TheService,
    limit: Annotated[int, Query(ge=1, le=100_000)] = 1000,
    until: Time | None = None,
    format: Literal["json", "csv"] = "json",
) -> Response:
    """Who changed what, the latest first."""
    zone = service.shift.zone
    found = audit.entries(
        service.store, service.tokens, zone, limit, until and until.replace(tzinfo=until.tzinfo or zone)
    )
    if format == "json":
        return as_json(Audit(entries=found))
    rows = ([entry.at.isoformat(), entry.by, entry.action, entry.reason] for entry in found)
    text = csv_text(list(audit.AuditEntry.model_fields), rows)
    return download(text.encode("utf-8-sig", errors="replace"), "audit.csv", exports.MEDIA_TYPES["csv"])


@router.get("/metrics", response_class=Response)
def get_metrics(service: TheService) -> Response:
    """Reports health, runs, facts, today's alerts and the process, in Prometheus's text format."""
    return Response(metrics_text(service), media_type=CONTENT_TYPE_LATEST)
