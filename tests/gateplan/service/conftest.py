import pytest

from tests.builders import write
from tests.gateplan.service.harness import QUICK, desk_at


@pytest.fixture
def desk(tmp_path):
    """The handmade scenario at 05:00 on its day, with its first plan published."""
    with desk_at(write(tmp_path, QUICK), "2026-03-20 05:00+01:00") as desk:
        desk.work()
        yield desk
