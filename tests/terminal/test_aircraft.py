import csv
from bisect import bisect_right

from python_calamine import CalamineWorkbook

from terminal.aircraft import BUILT_IN, Fleet
from terminal.aircraft_types import WINGSPANS


def test_declared_types_outrank_the_built_in_ones():
    fleet = Fleet(narrow=["752", "ZZZ"], wide=["388", "33E"])
    letters = {code: fleet.airframe(code).code_letter for code in ["752", "ZZZ", "388", "33E", "320", "WIDE", "B"]}
    assert fleet.airframe("QQQ") is None
    assert letters == {"752": "C", "ZZZ": "C", "388": "F", "33E": "E", "320": "C", "WIDE": "E", "B": "B"}


def test_the_built_in_table_agrees_with_published_wingspans_and_codes(data):
    header, *rows = (
        CalamineWorkbook.from_path(data / "aircraft" / "aircraft_data.xlsx").get_sheet_by_index(0).to_python()
    )
    columns = [k for k, name in enumerate(header) if name.startswith("Wingspan")]
    metres = {}
    for row in rows:
        if feet := [row[k] for k in columns if isinstance(row[k], float)]:
            metres[row[header.index("ICAO_Code")]] = max(feet) * 0.3048
    with (data / "aircraft" / "optd_aircraft.csv").open(encoding="utf-8") as file:
        icao = {row["iata_code"]: row["icao_code"] for row in csv.DictReader(file, delimiter="^")}
    published = {code: span for code in BUILT_IN if (span := metres.get(icao.get(code, code)))}
    assert len(published) > 0.7 * len(BUILT_IN)
    assert {code: "ABCDEF"[bisect_right([15, 24, 36, 52, 65], span)] for code, span in published.items()} == {
        code: BUILT_IN[code] for code in published
    }
    # Where the two differ, ours is the larger: the span with winglets, or that of a later variant.
    excess = [WINGSPANS[code] - span for code, span in metres.items() if code in WINGSPANS]
    assert min(excess) > -0.15
    assert sum(abs(apart) < 0.3 for apart in excess) > 0.95 * len(excess) > 95
