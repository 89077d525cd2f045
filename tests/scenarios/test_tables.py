"""The same tables, saved in other ways, give the same scenario."""

import csv
import io
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import gateplan
from scenarios import limits
from scenarios.tables.writer import write_files
from tests.builders import GATES, SCENARIO, TRANSFERS, TURNS, errors, load, write


def content(scenario):
    return scenario.turns, scenario.transfers, scenario.terminal.gates


def rewritten(text, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(csv.reader(io.StringIO(text)))
    return out.getvalue()


def header_and_rows(change_header, change_rows=lambda rows: rows):
    def change(text):
        header, *rows = text.splitlines()
        return "\n".join([change_header(header), *change_rows(rows)])

    return change


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "semicolons": lambda text: rewritten(text, delimiter=";"),
    "tabs": lambda text: rewritten(text, delimiter="\t"),
    "all quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "old mac": lambda text: text.replace("\n", "\r"),
    "padded": lambda text: text.replace(",", " ,\u00a0"),
    "title": lambda text: f"Export of Friday, page 1\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n,,,\n\n"),
    "repeated header": lambda text: text + text.splitlines()[0],
    "header case": header_and_rows(lambda header: header.upper().replace("_", " ")),
    "types as numbers": lambda text: text.replace(",320", ",320.0").replace(",333", ",3.33E+02"),
    "european dates": lambda text: text.replace("2026-03-20", "20.03.2026"),
    "american dates": lambda text: text.replace("2026-03-20", "3/20/26"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_the_way_of_saving_makes_no_difference(tmp_path, form):
    tables = {
        name: SAVED_AS[form](text) for name, text in {"gates": GATES, "turns": TURNS, "transfers": TRANSFERS}.items()
    }
    assert content(load(tmp_path / "other", **tables)) == content(load(tmp_path / "clean"))


def test_the_order_of_turns_and_transfers_makes_no_difference(tmp_path):
    backwards = header_and_rows(str, reversed)
    other = load(tmp_path / "other", turns=backwards(TURNS), transfers=backwards(TRANSFERS))
    assert content(other) == content(load(tmp_path / "clean"))


@pytest.mark.parametrize(("name", "encoding"), [("Süd 1", "cp1252"), ("登机口一", "gbk")])
def test_a_code_page_is_recognised_and_the_guess_is_told(tmp_path, name, encoding):
    scenario = load(tmp_path, gates=GATES.replace("G1", name).encode(encoding))
    assert scenario.terminal.gates[0].name == name
    assert "not UTF-8" in scenario.notes[0].cause


def test_a_stated_encoding_is_used(tmp_path):
    settings = SCENARIO.replace('"gates.csv"', '"gates.csv"\nencoding = "cp1250"')
    assert (
        load(tmp_path, settings, gates=GATES.replace("G1", "Brána ř").encode("cp1250")).terminal.gates[0].name
        == "Brána ř"
    )


def workbook_scenario(folder, rows, sheet="Turns"):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    page = book.create_sheet("Turns")
    for row in rows:
        page.append(row)
    mapping = f'"book.xlsx"\nsheet = "{sheet}"\ncolumns = {{turn = "No.", arrival = ["In date", "In time"]}}'
    book.save(write(folder, SCENARIO.replace('"turns.csv"', mapping)) / "book.xlsx")
    return folder


def workbook_rows():
    header, *rows = (line.split(",") for line in TURNS.splitlines())
    typed = [(n, datetime.fromisoformat(a), datetime.fromisoformat(d), rest) for n, a, d, *rest in rows]
    return [[], ["no.", "IN\ndate", "In  time", *header[2:]]] + [
        [name, arrival.date(), arrival.time(), departure, *rest[:-1], int(rest[-1])]
        for name, arrival, departure, rest in typed
    ]


def test_a_workbook_with_mapped_columns(tmp_path):
    assert content(gateplan.load(workbook_scenario(tmp_path / "book", workbook_rows(), "turns"))) == content(
        load(tmp_path)
    )


def test_a_workbook_error_names_sheet_row_and_the_users_header(tmp_path):
    rows = workbook_rows()
    rows[3][2] = "noonish"
    with pytest.raises(
        gateplan.InputError, match=r"book.xlsx, sheet Turns, row 4, column In time: 'noonish' has no valid"
    ):
        gateplan.load(workbook_scenario(tmp_path, rows))


def test_a_formula_error_does_not_pass_for_an_empty_cell(tmp_path):
    rows = workbook_rows()
    rows[2][4] = "#REF!"
    with pytest.raises(gateplan.InputError, match="row 3, column arrival_flight: the cell holds the spreadsheet error"):
        gateplan.load(workbook_scenario(tmp_path, rows))


def test_a_missing_sheet_lists_those_there_are(tmp_path):
    with pytest.raises(gateplan.InputError, match="no sheet 'Pucks'; the sheets are Sheet, Turns"):
        gateplan.load(workbook_scenario(tmp_path, workbook_rows(), "Pucks"))


def test_frames_stand_in_for_files(tmp_path):
    turns = pd.read_csv(io.StringIO(TURNS), parse_dates=["arrival", "departure"]).set_index("turn")
    turns["arrival"] = turns["arrival"].dt.tz_localize("Europe/Berlin").dt.tz_convert("Asia/Tokyo")
    assert content(gateplan.load(write(tmp_path, turns=""), turns=turns)) == content(load(tmp_path))


@pytest.mark.parametrize(
    ("gates", "row", "cause"),
    [
        (GATES.replace("G2,D,D I", "G2,D,D, I"), 3, "quotation marks around"),
        (GATES.replace("G2", '"G2'), 3, "stray quotation mark"),
        (GATES.replace("size", "sise"), 1, "did you mean 'sise'"),
        (GATES.replace("size", "size,Size"), 1, "2 columns have this header"),
        ("", None, "no header row"),
        (b"PK\x03\x04 broken", None, "cannot be opened as a workbook"),
        (b"\x7fELF\x00\x01" + b"x" * 99, None, "neither a text file nor a workbook"),
    ],
)
def test_a_broken_table_is_refused_with_its_cause(tmp_path, gates, row, cause):
    (error,) = errors(tmp_path, gates=gates)
    assert (error.file.endswith("gates.csv"), error.row) == (True, row)
    assert cause in error.cause


def test_input_past_a_limit_is_refused(tmp_path, monkeypatch):
    with (write(tmp_path / "huge") / "turns.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(gateplan.InputError, match="larger than the limit of 100 MB"):
        gateplan.load(tmp_path / "huge")
    assert "longer than the limit" in errors(tmp_path, turns=TURNS + "x\n" * (limits.ROWS + 100))[0].cause

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "stray"
    book.save(sparse := io.BytesIO())
    assert "reaches to XFD1048576" in errors(tmp_path, turns=sparse.getvalue())[0].cause

    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2**21)
    assert "unpacks to more" in errors(tmp_path, turns=packed.getvalue())[0].cause


def test_a_failed_write_leaves_every_earlier_file_alone(tmp_path):
    write_files(tmp_path, {"a.csv": "good"})
    (tmp_path / "b.csv").mkdir()
    with pytest.raises(gateplan.InputError, match="cannot be written"):
        write_files(tmp_path, {"a.csv": "new", "b.csv": "new"})
    assert (tmp_path / "a.csv").read_text() == "good"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.csv"]


def test_a_file_whose_pieces_break_off_replaces_nothing(tmp_path):
    def pieces():
        yield "new"
        raise KeyError("no more")

    write_files(tmp_path, {"a.csv": iter(["go", "od"])})
    with pytest.raises(KeyError):
        write_files(tmp_path, {"a.csv": "new", "b.csv": pieces()})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "good"}
