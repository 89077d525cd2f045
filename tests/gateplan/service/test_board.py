"""The board in a real browser, against the real command."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.builders import GATES, TRANSFERS, TRANSFERS_HEADER, TURNS, TURNS_HEADER, write
from tests.gateplan.service.harness import DAY, PATIENT, finished, serving, update, wait_for

SOON = str((datetime.now(UTC) + timedelta(days=2)).date())
MARKUP = "<img src=x>"

NONE_CUT_OFF = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const edges = ["#gantt .label", "#gantt"].map((selector) => all(selector)[0].getBoundingClientRect().right);
    const labels = all(".turn span").map((label) => label.getBoundingClientRect());
    return !labels.some(({ left, right }) => edges.some((edge) => left < edge && edge < right))
        && all("html, .turn, .label small, .legend, .tools").every((each) => each.scrollWidth <= each.clientWidth);
}"""

expect.set_options(timeout=90_000)


@pytest.fixture
def open_page(browser):
    """Opens boards, and afterwards checks that none failed or asked anyone else for anything."""
    trouble, contexts = [], []

    def open_board(client, day="", name="Desk"):
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 768}, timezone_id="Asia/Tokyo"))
        page, url = contexts[-1].new_page(), str(client.base_url)
        if name:
            page.add_init_script(f"localStorage.setItem('name', '{name}')")
        page.on("pageerror", trouble.append)
        page.on(
            "request", lambda request: request.url.startswith((url, "blob:", "data:")) or trouble.append(request.url)
        )
        page.goto(f"{url}/#{day}")
        return page

    yield open_board
    for context in contexts:
        context.close()
    assert trouble == []


@pytest.fixture
def client(tmp_path):
    tables = {"turns": TURNS.replace("XX5", MARKUP), "transfers": TRANSFERS}
    write(tmp_path, PATIENT, gates=GATES, **{name: text.replace("2026-03-20", SOON) for name, text in tables.items()})
    with serving("serve", tmp_path, "--db", tmp_path / "plans.db") as (_, client):
        yield client


def at(page, gate, turn):
    return page.locator(f'[data-gate="{gate}"] [data-turn="{turn}"]')


def drag(page, turn, gate):
    page.locator(f'[data-turn="{turn}"]').drag_to(page.locator(f'[data-gate="{gate}"] .track').first)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_planners_morning(client, open_page, tmp_path):
    page = open_page(client)
    press(page, "Plan this day")
    expect(at(page, "G1", "A")).to_be_visible()
    expect(page.locator("#figures")).to_contain_text("optimal")

    page.keyboard.press("/")
    page.keyboard.type("xx 02")
    expect(page.locator(".turn.match")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.locator("#panel")).to_contain_text("to XX4 at G2")
    expect(page.locator("#panel")).to_contain_text("08:00")  # The airport's time, not the browser's.
    expect(page.locator('[data-choice="G4"]')).to_contain_text("+1,000")
    width = at(page, "G1", "A").bounding_box()["width"]
    press(page, "Zoom in")
    assert at(page, "G1", "A").bounding_box()["width"] > 1.9 * width

    drag(page, "A", "G4")
    expect(at(page, "G4", "A")).to_contain_class("pinned")
    expect(page.locator("#figures")).to_contain_text("1,300")
    press(page, "Undo")
    expect(at(page, "G1", "A")).not_to_contain_class("pinned")

    drag(page, "A", "G3")
    expect(page.locator("dialog")).to_contain_text("It takes no arrivals of sector D")
    press(page, "Close")
    drag(page, "A", "G2")
    expect(page.locator("dialog")).to_contain_text("XX3/XX4 is at G2 from 08:30 to 10:00")
    press(page, "Replan around it")
    expect(at(page, "APRON", "B")).to_be_visible()
    page.get_by_role("tab", name="Changes").click()
    expect(page.locator("#panel")).to_contain_text("G2 to APRON")
    press(page, "Replan")
    expect(page.locator("#toast")).to_contain_text("Replanned: nothing changed")

    press(page, "Upload…")
    bad = (tmp_path / "turns.csv").read_bytes().replace(b"08:30", b"<b>soon</b>")
    page.set_input_files("dialog input", {"name": "bad.csv", "mimeType": "text/csv", "buffer": bad})
    page.select_option("dialog select", "turns")
    press(page, "Upload")
    expect(page.locator("dialog")).to_contain_text(f"row 3, column arrival: '{SOON} <b>soon</b>'")
    press(page, "Close")
    expect(at(page, "G2", "A")).to_be_visible()

    for button, start in (("Export CSV", b"turn,gate,on_block,off_block"), ("Export XLSX", b"PK")):
        with page.expect_download() as download:
            press(page, button)
        assert download.value.path().read_bytes().startswith(start)

    page.get_by_role("tab", name="History").click()
    expect(page.locator("[data-run]")).to_have_count(3)
    page.locator('[data-version="1"]').get_by_text("Compare").click()
    expect(page.locator("#panel")).to_contain_text("2 regated")
    page.get_by_role("tab", name="History").click()
    page.locator('[data-version="1"]').get_by_text("Restore").click()
    page.locator("dialog .primary").click()
    expect(at(page, "G2", "B")).to_be_visible()
    at(page, "G3", "C").click()
    expect(page.locator("#panel")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0


def test_the_keyboard_alone_and_a_second_planner(client, open_page):
    finished(client, client.post("/api/runs", json={"day": SOON}).json()["id"])
    first, second, third = (open_page(client, SOON) for _ in range(3))
    # The second planner is in the middle of a drag while the first one changes the plan.
    at(second, "G3", "C").hover()
    second.mouse.down()
    second.locator('[data-gate="APRON"] .track').hover()

    at(first, "G2", "B").focus()
    first.keyboard.press("ArrowUp")
    first.keyboard.press("Enter")
    expect(first.locator('[data-choice="G4"]')).to_be_focused()
    first.keyboard.press("Enter")
    expect(at(first, "G4", "A")).to_be_visible()

    second.mouse.up()
    expect(second.locator("dialog")).to_contain_text("Version 2 (Pinned XX1/XX2 to G4) was published meanwhile")
    expect(at(second, "G4", "A")).to_be_attached()
    expect(at(second, "G3", "C")).to_be_attached()
    expect(third.locator("#toast")).to_contain_text("Pinned XX1/XX2 to G4")
    first.keyboard.press("Control+z")
    expect(at(first, "G1", "A")).to_be_visible()


@pytest.fixture
def shift(tmp_path):
    """At 06:00, with D at G1 an hour after A."""
    stays = TURNS + "D,2026-03-20 10:00,2026-03-20 11:00,XX7,XX8,D,D,320"
    arguments = write(tmp_path, PATIENT, turns=stays), "--db", tmp_path / "plans.db", "--now", f"{DAY} 06:00"
    with serving("serve", *arguments) as (_, client):
        finished(client, 1)
        edits = [{"move": "A", "gate": "G1"}, {"move": "B", "gate": "G2"}, {"move": "D", "gate": "G1"}]
        assert client.post(f"/api/plans/{DAY}/edits", json={"base_version": 1, "edits": edits}).status_code == 201
        yield client


def test_a_shift_by_mouse(shift, open_page):
    page = open_page(shift, name=None)
    at(page, "G1", "A").click()
    press(page, "Edit flight…")
    page.fill('[name="departure-estimated"]', "1015")
    press(page, "Save")
    page.fill('[name="by"]', MARKUP)
    press(page, "Go on")
    expect(page.locator("#panel")).to_contain_text("estimated, +75 min on 09:00")
    expect(page.locator('[data-gate="G1"] .scheduled')).to_be_visible()
    page.get_by_role("tab", name="Alerts").click()
    expect(page.locator(".alert")).to_contain_text("XX7/XX8 is due at G1 at 10:00, but XX1/XX2 is there until 10:15")
    page.locator("[data-fix]").first.click()
    expect(at(page, "G4", "D")).to_contain_class("drafted")
    assert shift.get("/api/health").json()["latest_version"] == 2
    press(page, "Apply")
    expect(page.locator("#panel")).to_contain_text("Nothing needs attention")

    press(page, "Draft")
    drag(page, "A", "G4")
    expect(page.locator("#draft")).to_contain_text("the two would overlap")
    drag(page, "D", "G1")
    expect(page.locator("#draft")).to_contain_text("walking +1,000 pax-m")
    press(page, "Drop")
    expect(at(page, "G1", "A")).to_be_visible()

    press(page, "Swap…")
    page.select_option('[name="other"]', label="XX1/XX2 at G1, 08:00 to 10:15")
    press(page, "Try it")
    at(page, "G3", "C").click()
    press(page, "Tow…")
    page.select_option('[name="gate"]', "APRON")
    press(page, "Try it")
    expect(at(page, "APRON", "C")).to_be_visible()
    press(page, "Close gate…")
    page.select_option('[name="gate"]', "G3")
    page.fill('[name="from"]', f"{DAY}T10:00")
    page.fill('[name="until"]', f"{DAY}T14:00")
    press(page, "Try it")
    expect(page.locator(".chip")).to_have_count(4)
    press(page, "Publish…")
    page.fill('[name="reason"]', f"{MARKUP} bridge fault")
    press(page, "Publish")
    expect(page.locator("#draft")).to_be_hidden()
    page.get_by_role("tab", name="History").click()
    expect(page.locator('[data-version="4"]')).to_contain_text(f"by {MARKUP}: {MARKUP} bridge fault")
    expect(page.locator('[data-gate="G3"] .closure')).to_be_visible()

    press(page, "Add flight…")
    for name, value in {"arrival_flight": "YY1", "departure": f"{DAY}T13:00", "aircraft": "320"}.items():
        page.fill(f'[name="{name}"]', value)
    press(page, "Add")
    expect(page.locator(".alert")).to_contain_text("YY1 has no gate yet")

    for table, content, says in (
        (
            "updates",
            f"flight,date,cancelled\nYY1,{DAY},yes\nZZ1,{DAY},yes",
            "ZZ1 on 2026-03-20: the schedule has no such",
        ),
        ("turns", "\n".join(TURNS.splitlines()[:2]), "3 cancelled"),
    ):
        press(page, "Upload…")
        page.set_input_files(
            'dialog [type="file"]', {"name": "a.csv", "mimeType": "text/csv", "buffer": content.encode()}
        )
        page.select_option("dialog select", table)
        press(page, "Upload")
        expect(page.locator("dialog")).to_contain_text(says)
        page.keyboard.press("Escape")

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    by_gate, by_time = (table.locator("tbody tr").all_inner_texts() for table in page.locator("#sheets table").all())
    assert [row.split()[:2] for row in by_gate] == [
        ["G1", "XX7"],
        ["G2", "XX3"],
        ["G3", "XX5"],
        ["G4", "XX1"],
        ["Apron", "tow"],
    ]
    assert (len(by_time), by_time[3].split()[:5], by_time[6].split()[:4]) == (
        9,
        ["09:45", "Tow", "to", "XX6", "Apron"],
        ["10:15", "(+75)", "Out", "XX2"],
    )
    assert (page.locator("#gantt").is_visible(), page.locator("img").count()) == (False, 0)


def test_a_shift_by_keyboard(shift, open_page):
    page = open_page(shift)
    expect(at(page, "G1", "A")).to_be_visible()
    shift.post("/api/flights", json={"updates": [update("XX2", estimated="10:15")]})
    expect(page.locator(".alert")).to_be_visible()

    def keys(*names, until):
        for name in names:
            page.keyboard.press(name)
        expect(page.locator(until).first).to_be_focused()

    keys("a", until=".alert > button")
    keys("Tab", "Enter", until=".chosen [data-fix]")
    keys("Tab", until=".chosen .primary")
    page.keyboard.press("Enter")
    expect(at(page, "G4", "D")).not_to_contain_class("drafted")
    expect(page.locator(".alert")).to_have_count(0)

    keys("/", *"xx5", "Enter", until='[data-turn="C"]')
    keys("e", until='[name="arrival-estimated"]')
    page.keyboard.type("0030\n")
    expect(page.locator("#panel")).to_contain_text("21 Mar 00:30")


def test_the_demo_is_live_and_the_board_asks_for_a_token(open_page, tmp_path):
    token = "a-token-for-this-test"
    with serving("demo", "--serve", "--seconds", 0.5, "--out", tmp_path, env={"GATEPLAN_TOKEN": token}) as (_, client):
        page = open_page(client)
        page.fill("dialog input", token)
        page.keyboard.press("Enter")
        expect(page.locator("[data-fix]").first).to_be_visible()
        expect(page.locator(".now")).to_be_visible()
        expect(page.locator(".hall h2").first).to_contain_text("Hall A")
        expect(page.locator(".turn.frozen").first).to_be_attached()
        for width, height in (1366, 768), (820, 1180):
            page.set_viewport_size({"width": width, "height": height})
            wait_for(lambda: page.evaluate(NONE_CUT_OFF))
        press(page, "The day after")
        expect(page.locator(".turn.provisional").first).to_be_attached()


def test_no_slip_publishes_or_loses_anything(client, open_page):
    finished(client, client.post("/api/runs", json={"day": SOON}).json()["id"])
    client.post(f"/api/plans/{SOON}/pins", json={"turn": "A", "gate": "G4", "base_version": 1, "by": "Colleague"})
    page = open_page(client, SOON)
    expect(at(page, "G4", "A")).to_be_visible()
    page.keyboard.press("Control+z")
    expect(page.locator("#dialog")).to_contain_text("Colleague published this")
    press(page, "Cancel")

    def swipe():
        ends = at(page, "G4", "A").bounding_box(), page.locator('[data-gate="G1"] .track').bounding_box()
        for kind, box in zip(("pointerdown", "pointermove", "pointerup"), (*ends, ends[1]), strict=True):
            touch = {"pointerType": "touch", "clientX": ends[0]["x"] + 5, "clientY": box["y"] + 5}
            at(page, "G4", "A").dispatch_event(kind, touch)
        expect(at(page, "G1", "A")).to_be_visible()

    swipe()
    page.locator("#later").click()
    expect(page.locator("#draft")).to_be_hidden()
    page.locator("#earlier").click()
    expect(at(page, "G1", "A")).to_contain_class("drafted")
    page.reload()
    expect(at(page, "G1", "A")).to_contain_class("drafted")
    page.keyboard.press("Control+z")
    expect(page.locator(".turn.drafted")).to_have_count(0)
    assert client.get(f"/api/plans/{SOON}").json()["version"] == 2

    page.locator('[data-tab="history"]').click()
    press(page, "Audit log…")
    expect(page.locator("#dialog")).to_contain_text("Colleague: Version 2")
    with page.expect_download() as download:
        press(page, "Download as CSV")
    assert "Colleague,Version 2" in download.value.path().read_text(encoding="utf-8")


def test_the_desk_marks_alerts_hands_over_and_lists_flights(shift, open_page):
    page, other = open_page(shift), open_page(shift, name="Next")
    told = [update("XX2", estimated="09:40"), update("XX3", aircraft="333", actual="06:00")]
    shift.post("/api/flights", json={"updates": told})
    expect(at(page, "G2", "B")).to_have_attribute("data-phase", "on-block")
    expect(at(page, "G1", "A")).to_have_attribute("data-phase", "inbound")
    press(page, "Short buffer 1")
    expect(page.locator(".alert")).to_have_count(1)
    press(page, "Accept…")
    page.fill('[name="reason"]', f"{MARKUP} agreed")
    press(page, "Accept")
    press(page, "Short buffer 0")
    press(page, "Snooze…")
    press(page, "Snooze")
    expect(page.locator("#panel")).to_contain_text("Nothing needs attention")
    page.get_by_role("tab", name="Handover").click()
    press(page, "Leave a note…")
    page.fill("textarea", "a bridge at G2 is slow")
    press(page, "Save")
    expect(other.locator(".handover")).to_contain_text("by Deska bridge at G2 is slow")
    other.get_by_role("tab", name="Handover").click()
    expect(other.locator("#panel")).to_contain_text(f"by Desk: {MARKUP} agreed")
    expect(other.locator("#panel")).to_contain_text("Snoozed until 06:1")

    def listed(*names):
        expect(page.locator("#list tbody td:first-child")).to_have_text([f"XX{k}" for k in names])

    press(page, "List")
    listed(3, 1, 5, 7)
    press(page, "Off-block")
    listed(1, 3, 7, 5)
    page.locator("#list th button", has_text="Off-block").click()
    listed(5, 7, 3, 1)
    for query, found in {"g1": (7, 1), "333": (5, 3), "xx 320": (7, 1), "g4": (), "xx": (5, 7, 3, 1)}.items():
        page.fill("#search", query)
        listed(*found)
    page.locator('[data-row="C"]').click()
    expect(page.locator("#panel h2")).to_have_text("XX5/XX6 at G3")


def test_the_board_follows_midnight_into_the_hour_that_repeats(open_page, tmp_path):
    rows = "A,2026-10-24 20:00,2026-10-24 21:00,XX1,XX2,D,D,320,\n"
    rows += "B,2026-10-25 01:30,2026-10-25 05:00,XX3,XX4,D,D,320,D-AIPA"
    keys = PATIENT.replace("[gates]", 'columns = {tail = "tail"}\n[gates]')
    write(tmp_path, keys, turns=TURNS_HEADER.replace("\n", ",tail\n") + rows, transfers=TRANSFERS_HEADER)
    with serving("serve", tmp_path, "--db", tmp_path / "plans.db", "--now", "2026-10-24 23:50") as (_, client):
        finished(client, 1)
        page = open_page(client)
        expect(page.locator('[data-turn="A"]')).to_have_attribute("data-phase", "departed")

        def after_midnight(route):
            route.fulfill(json=client.get("/api/health").json() | {"today": "2026-10-25"})

        page.route("**/api/health", after_midnight)
        expect(page.locator("#day")).to_have_value("2026-10-25")
        page.unroute("**/api/health")
        page.goto(f"{client.base_url}/?#2026-10-25")
        page.fill("#search", "d-aipa")
        page.keyboard.press("Enter")
        for typed, offset in ("0230", "+01:00"), ("02:30a", "+02:00"):
            press(page, "Edit flight…")
            page.fill('[name="arrival-estimated"]', typed)
            press(page, "Save")
            if typed.isdigit():
                page.select_option('[name="which"]', label="02:30b, after the clocks go back")
                press(page, "Go on")
            expect(page.locator("#panel")).to_contain_text(f"25 Oct 02:30{'ba'[offset == '+02:00']}")
            assert client.get("/api/live/2026-10-25").json()["turns"][1]["on_block"] == f"2026-10-25T02:30:00{offset}"
