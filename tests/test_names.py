"""A name stands for one thing, so that a search for it finds that thing."""

import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_no_public_class_name_is_defined_twice():
    homes = defaultdict(list)
    for package in ("terminal", "scenarios", "planner", "sim", "gateplan"):
        for path in (ROOT / package).rglob("*.py"):
            for name in re.findall(r"^class ([A-Z]\w*)", path.read_text(encoding="utf-8"), re.MULTILINE):
                homes[name].append(path.relative_to(ROOT).as_posix())
    assert homes["Scenario"] == ["scenarios/model.py"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
