"""The service's state for Prometheus, worked out when it asks."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import get_args

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gateplan.service.app import Service
from gateplan.service.errors import RequestError
from gateplan.service.live.models import AlertKind
from gateplan.service.live.view import live_view
from gateplan.service.models import RunStatus


def metrics_text(service: Service) -> bytes:
    """Reports health, runs, facts, today's alerts and the process's use of resources, in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_State(service))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class _State(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        store, health = self._service.store, self._service.health()
        yield GaugeMetricFamily("gateplan_healthy", "1 if the health check has no faults.", health.status == "ok")
        yield GaugeMetricFamily("gateplan_planning_ok", "1 if the plans are up to date.", health.planning == "ok")
        yield _moment("gateplan_last_plan", "When a run last published.", health.last_good_plan)
        yield _moment("gateplan_last_update", "When a flight update last came in.", health.last_update)
        yield CounterMetricFamily("gateplan_versions", "Versions published.", health.latest_version or 0)
        yield CounterMetricFamily("gateplan_facts", "Facts stored.", health.latest_fact or 0)
        yield _counts("gateplan_runs", "Runs in each state.", "status", get_args(RunStatus), store.run_counts())
        with suppress(RequestError):
            if number := store.latest_version(health.today):
                live = live_view(self._service.shift.situation(number), health.today, most_fixed=0)
                kinds = Counter[str](alert.kind for alert in live.alerts if not alert.mark)
                yield _counts("gateplan_alerts", "Alerts with no mark.", "kind", get_args(AlertKind), kinds)
                yield GaugeMetricFamily("gateplan_remote_turns", "Today's remote turns.", live.figures.remote_turns)


def _moment(name: str, meaning: str, moment: datetime | None) -> Metric:
    return GaugeMetricFamily(f"{name}_timestamp_seconds", meaning, moment.timestamp() if moment else 0)


def _counts(name: str, meaning: str, label: str, values: tuple[str, ...], counts: Counter[str]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for value in values:
        family.add_metric([value], counts[value])
    return family
