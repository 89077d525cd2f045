"""Tows, closures and a gate's own buffer in the service and on the board."""

from tests import builders
from tests.gateplan.service.harness import DAY, PATIENT, desk_at, finished, serving

KEYS = (
    PATIENT
    + """objective = "contact"
[towing]
allowed = true
[[change]]
gates = ["G2"]
closed_from = 2026-03-20 08:00:00
closed_until = 2026-03-20 12:00:00
buffer_minutes = 90
"""
)
TABLES = {
    "gates": "gate,contact\nG1,yes\nG2,yes\nR1,no\nR2,no",
    "turns": builders.turns(
        ("A", "05:00", "16:00"), ("B", "09:00", "10:00"), ("C", "18:00", "19:00"), ("D", "20:00", "21:00")
    ),
    "transfers": builders.TRANSFERS_HEADER,
}


def turn_of(plan, name):
    return next(turn for turn in plan["assignments"] if turn["turn"] == name)


def test_a_tow_is_kept_across_runs_and_edits_respect_every_rule(tmp_path):
    with desk_at(builders.write(tmp_path, KEYS, **TABLES), "2026-03-20 03:00+01:00") as desk:
        desk.run(day=DAY)
        first = turn_of(desk.plan(), "A")
        assert (first["tow_off"][11:16], first["tow_on"][11:16], first["remote"]) == ("05:45", "15:00", False)
        assert desk.pin("B", "G2").json()["objections"] == ["it is closed for part of the stay"]
        assert (
            f"A1/A2 is at {first['parking']} from 05:45 to 15:00"
            in desk.pin("B", first["parking"]).json()["objections"][0]
        )
        desk.pin("D", "R2")
        desk.pin("C", "G2")
        assert "60 of the buffer's 90 minutes" in desk.pin("D", "G2").json()["objections"][0]
        assert "tow_off" in desk.client.get(f"/api/plans/{DAY}/export").text

        desk.now = desk.now.replace(hour=6)
        assert desk.run(day=DAY)["status"] == "published"
        assert (turn_of(desk.plan(), "A"), desk.plan()["changes"]) == (first | {"status": "frozen"}, [])


def test_the_board_draws_a_tow_and_a_closure_and_can_undo_the_tow(tmp_path, browser):
    with serving("serve", builders.write(tmp_path, KEYS, **TABLES), "--db", tmp_path / "plans.db") as (_, client):
        finished(client, client.post("/api/runs", json={"day": DAY}).json()["id"])
        page = browser.new_page()
        page.goto(f"{client.base_url}#{DAY}")
        page.wait_for_selector(".turn")
        assert (page.locator(".turn.towed").count(), page.locator('[data-gate="G2"] .closure').count()) == (3, 1)
        page.locator(".turn.towed").first.click()
        page.click('[data-choice="R2"]')
        page.get_by_role("button", name="Go on").click()
        page.wait_for_selector('[data-gate="R2"] .turn.pinned')
        assert page.locator('[data-turn="A"]').count() == 1
