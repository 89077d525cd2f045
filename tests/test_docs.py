"""The examples of the README and the docs, page by page, as a new user would run them in an empty folder."""

import re
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest

import gateplan
from scenarios.settings import Settings
from tests.gateplan.service.harness import finished, serving
from tests.manual import BLOCK, TUTORIALS, execute
from tests.warm import gateplan_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHELL = """
set -e
gateplan() {
    case $1 in
        plan) command gateplan "$@" --seconds 0.2 ;;
        capacity) command gateplan "$@" --cores 1 ;;
        compare | suggest) command gateplan "$@" --seconds 0.2 --seeds 1 --runs 5 --cores 1 ;;
        serve)
            coproc { exec gateplan "$@" --port 0; }
            read -r line <&"${COPROC[0]}" && kill "$COPROC_PID" && [[ $line == "The board is at"* ]] ;;
        *) command gateplan "$@" ;;
    esac
}
curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
"""


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text(encoding="utf-8")], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path):
    with ExitStack() as closing:
        for skipped, language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            if title:
                (tmp_path / title).write_text(text, encoding="utf-8")
            if language == "toml":
                Settings.model_validate(tomllib.loads(text))
            elif language == "python":
                execute([gateplan_command(), "-c", text], tmp_path)
            elif language == "sh" and not skipped:
                if "localhost:8000" in text:
                    airport = gateplan.generate(tmp_path / "served", gates=3)
                    _, client = closing.enter_context(serving("serve", airport, "--db", tmp_path / "served.db"))
                    finished(client, client.post("/api/runs", json={"day": "2026-06-02"}).json()["id"])
                    text = text.replace("localhost:8000", f"127.0.0.1:{client.base_url.port}")
                execute(["bash", "-c", SHELL + text], tmp_path)


@pytest.mark.parametrize("page", PAGES + TUTORIALS, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))
    ):
        text = (page.parent / target if target else page).read_text(encoding="utf-8", errors="replace")
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert anchor in ["", *(re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings)]
