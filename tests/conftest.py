import gc
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

import gateplan

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")

gc.set_threshold(100_000)  # As the command does. The libraries' objects would be looked through again and again.

DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the real data is not part of the project, and ../shared/data is absent")
    return DATA


@pytest.fixture(scope="session")
def satellite(data):
    return gateplan.load(data / "pudong" / "satellite.toml")


@pytest.fixture(scope="session")
def without_transfers(data):
    """The satellite, for tests of remote turns alone. Those need no passengers, and the search is far shorter."""
    nobody = pd.DataFrame(columns=["乘客数", "到达航班", "到达日期", "出发航班", "出发日期"])
    return gateplan.load(data / "pudong" / "satellite.toml", transfers=nobody)


@pytest.fixture(scope="session")
def line(data):
    return gateplan.load(data / "pudong" / "line.toml")


@pytest.fixture(scope="session")
def regional(tmp_path_factory):
    """Four synthetic days at ten crowded gates."""
    return gateplan.load(gateplan.generate(tmp_path_factory.mktemp("regional"), gates=10, days=4, turns_per_day=45))


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None and not os.environ.get("CI"):
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def brief_bounds(monkeypatch):
    """For tests that are about the plans. Prices and bounds come from the dual alone, with a tenth of its work."""
    monkeypatch.setattr("planner.bounds.prices._STEPS", (4, 4))
    monkeypatch.setattr("planner.bounds.least.fits_in", lambda *_: False)
    monkeypatch.setattr("planner.bounds.relaxation._AMPLE_SWEEPS", 25)
