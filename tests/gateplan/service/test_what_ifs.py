from tests import builders
from tests.gateplan.service.harness import DAY, QUICK, desk_at, finished, serving


def test_a_what_if_that_cannot_be_asked_is_refused(tmp_path):
    with desk_at(builders.write(tmp_path, QUICK), "2026-03-20 05:00+01:00") as desk:

        def ask(**change):
            return desk.client.post("/api/what-ifs", json={"day": DAY, "changes": [change]})

        assert ask(gates=["G1"], size="wide").status_code == 404
        desk.run(day=DAY)
        assert "there is no gate 'G9'" in ask(gates=["G9"], size="wide").json()["detail"]
        assert "is not a size" in ask(gates=["G1"], size="huge").json()["detail"]
        assert desk.client.get("/api/what-ifs/1").status_code == 404


def test_the_page_runs_a_category_what_if_and_publishes_nothing(tmp_path, browser):
    with serving("serve", builders.write(tmp_path), "--db", tmp_path / "plans.db") as (_, client):
        finished(client, client.post("/api/runs", json={"day": DAY}).json()["id"])
        page = browser.new_page()
        page.goto(f"{client.base_url}#{DAY}")
        page.wait_for_selector(".turn")
        page.click("#what-if")
        page.select_option("[name=gates]", ["G3"])
        page.select_option("[name=size]", "narrow")
        page.click("dialog .primary")
        page.wait_for_selector("[data-figure]", timeout=180_000)
        assert page.locator("[data-figure=cost] td").all_inner_texts() == ["300", "3,000", "+2,700", "proven"]
        with page.expect_download() as saved:
            page.click("dialog .primary")
        assert "The layouts, at one scale" in saved.value.path().read_text(encoding="utf-8")
        assert client.get(f"/api/plans/{DAY}").json()["version"] == 1
