"""The report in a real browser."""

import re

import pytest

import gateplan
from tests.builders import GATES, SCENARIO, TURNS, load, plan_frame


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page offline, and afterwards checks that it neither failed nor asked for anything."""
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))

    def open_page(result, name="report.html"):
        result.write(tmp_path / "out")
        page.goto((tmp_path / "out" / name).as_uri())
        return page

    yield open_page
    assert trouble == []


def test_every_chart_is_drawn_and_each_day_shows_its_turns(opened, regional):
    result = gateplan.plan(regional, seconds=0.2)
    page = opened(result)
    assert page.locator(".js-plotly-plot").count() == 6
    assert f"{result.summary['cost']:,}" in page.inner_text(".cards")
    assert page.locator("#remote tbody tr").count() == result.summary["remote_turns"]
    for day in result.summary["days"]:
        page.click(f'[data-day="{day["day"]}"]')
        bars = page.evaluate(
            "document.querySelector('[data-daily=gantt]').data.flatMap(trace => trace.hovertext ?? [])"
        )
        assert len(bars) == day["turns"]
    page.fill("[data-filter]", result.plan.query("remote")["arrival_flight"].iloc[0] + "/")
    assert 1 <= page.locator("#remote tbody tr:visible").count() <= 4  # It flies daily.
    assert not re.search(r"\bT\d{3}\b", page.inner_text("main"))


def test_a_tall_chart_draws_the_rows_in_view(opened, tmp_path):
    scenario = gateplan.load(gateplan.generate(tmp_path / "hub", gates=200, days=1, turns_per_day=20))
    page = opened(gateplan.simulate(scenario, plan_frame(**{turn.name: "APRON" for turn in scenario.turns})))
    names = page.locator("[data-daily=gantt] .ytick")
    assert 0 < names.count() < 100
    page.locator("[data-daily=turns]").scroll_into_view_if_needed()
    page.wait_for_selector("[data-daily=turns].js-plotly-plot")
    page.wait_for_selector('[data-daily=gantt] text:text-is("Apron 1")')
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = page.locator("#sheets .ytick").all_text_contents()
    assert printed[:200] == [gate.name for gate in scenario.terminal.gates] and "Apron 1" in printed
    assert max(sheet.bounding_box()["height"] for sheet in page.locator("#sheets > div").all()) < 718  # 190 mm.
    assert page.locator("[data-daily=use].js-plotly-plot").count() == 1


def test_users_text_stays_text(opened, tmp_path):
    text = "</script><b>bold</b><img src=x>"
    scenario = load(
        tmp_path,
        SCENARIO.replace("Handmade", text),
        gates=GATES.replace("G2", "<i>2</i>"),
        turns=TURNS.replace("XX1,", f"{text},"),
    )
    page = opened(gateplan.simulate(scenario, plan_frame(A="<i>2</i>", B="<i>2</i>", C="APRON")))
    assert page.inner_text("h1") == text
    assert f"{text}/XX2 and XX3/XX4 overlap by 30 minutes" in page.inner_text("#violations")
    assert "<i>2</i>" in page.locator("[data-daily=gantt] .ytick").all_text_contents()
    assert page.locator("main img, main b, main i").count() == 0


def test_the_report_opens_with_three_plain_sentences(tmp_path):
    def opening(result):
        result.write(tmp_path / "out")
        page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
        return re.findall("<p>(.*?)</p>", re.search('</header>\\s*<section id="opening">(.*?)</section>', page)[1])

    scenario = load(tmp_path)
    assert opening(gateplan.plan(scenario)) == [
        "All 3 aircraft park at a bridge.",
        "Of 13 transfer passengers, 13 walk 23 m on average "
        "and none would miss the connection if all flights are on time.",
        "The plan keeps every stand rule, and no other plan is cheaper.",
    ]
    bad = gateplan.simulate(scenario, plan_frame(A="G2", B="G2", C="APRON"))
    aircraft, passengers, trust = opening(bad)
    assert aircraft == "Of 3 aircraft, 2 park at a bridge (67%) and 1 is left on the apron with no stand."
    assert "10 walk 0 m on average, 3 go by bus" in passengers and "cannot be flown" in trust


def test_the_tradeoff_page(opened, tmp_path):
    page = opened(gateplan.tradeoff(load(tmp_path, SCENARIO.replace("= 1000", "= 60"))), "tradeoff.html")
    assert page.evaluate("document.querySelector('[data-chart]').data[0].y") == [300, 180]
