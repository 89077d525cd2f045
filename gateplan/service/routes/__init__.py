"""The HTTP API."""

from gateplan.service.routes import desk, live, plans, records, runs, what_ifs

ROUTERS = (runs.router, plans.router, live.router, desk.router, what_ifs.router, records.router)
