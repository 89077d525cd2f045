"""The tutorials show what their commands really print. `make pictures` writes it anew."""

import json
import re
from difflib import SequenceMatcher

import pytest

from tests.manual import DOCS, TUTORIALS, notebook, outputs

NUMBER = re.compile(r"[-+]?\d[\d,]*(?:\.\d+)?")


def words(text):
    return re.sub(r"in [\d.]+ s\b", "in a while", text).split()


def agreement(shown, printed):
    """The share of words that are the same, with figures within a tenth of each other counted as the same."""

    def are_near(one, other):
        pairs = zip(*([float(n.replace(",", "")) for n in NUMBER.findall(word)] for word in (one, other)), strict=True)
        return all(a == pytest.approx(b, rel=0.1) for a, b in pairs)

    shapes = SequenceMatcher(None, *([NUMBER.sub("0", word) for word in each] for each in (shown, printed)), False)
    pairs = [(shown[a + k], printed[b + k]) for a, b, size in shapes.get_matching_blocks() for k in range(size)]
    return sum(are_near(*pair) for pair in pairs) / max(len(shown), len(printed))


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.stem, marks=[pytest.mark.full_size] * (page.stem == "proposal")) for page in TUTORIALS],
)
def test_the_output_is_as_shown(page, tmp_path):
    found = list(outputs(page.read_text(encoding="utf-8"), tmp_path))
    assert found
    for block, printed in found:
        # Another processor may find another plan that is as good, and figures such as gate use then differ.
        if block[1] == "<!-- depends on the search -->\n":
            assert agreement(words(block[4]), words(printed)) > 0.8, printed
        else:
            assert words(block[4]) == words(printed)


def test_the_notebook_is_its_page():
    page = DOCS / "tutorials" / "notebook.md"
    assert json.loads(page.with_suffix(".ipynb").read_bytes()) == notebook(page.read_text(encoding="utf-8"))
