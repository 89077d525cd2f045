import csv
from bisect import bisect_right

from python_calamine import CalamineWorkbook

from terminal.aircraft import BUILT_IN, Fleet


def test_declared_types_outrank_the_built_in_ones():
    fleet = Fleet(narrow=["752", "ZZZ"], wide=["388", "33E"])
    letters = {code: fleet.code_letter(code) for code in ["752", "ZZZ", "388", "33E", "320", "WIDE", "B", "QQQ"]}
    assert letters == {"752": "C", "ZZZ": "C", "388": "F", "33E": "E", "320": "C", "WIDE": "E", "B": "B", "QQQ": None}


def test_built_in_letters_agree_with_published_wingspans(data):
    header, *rows = (
        CalamineWorkbook.from_path(data / "aircraft" / "aircraft_data.xlsx").get_sheet_by_index(0).to_python()
    )
    spans = [k for k, name in enumerate(header) if name.startswith("Wingspan")]
    letters = {}
    for row in rows:
        if feet := [row[k] for k in spans if isinstance(row[k], float)]:
            letters[row[header.index("ICAO_Code")]] = "ABCDEF"[bisect_right([15, 24, 36, 52, 65], max(feet) * 0.3048)]
    with (data / "aircraft" / "optd_aircraft.csv").open(encoding="utf-8") as file:
        icao = {row["iata_code"]: row["icao_code"] for row in csv.DictReader(file, delimiter="^")}
    published = {code: letters.get(icao.get(code, code)) for code in BUILT_IN}
    known = {code: letter for code, letter in published.items() if letter}
    assert len(known) > 0.8 * len(BUILT_IN)
    assert known == {code: BUILT_IN[code] for code in known}
