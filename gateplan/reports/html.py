"""The templates of all pages. They escape whatever is put into them."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from gateplan import formats
from scenarios.findings import counted
from scenarios.schedule.flights import label


@cache
def _plotly() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())


def environment() -> Environment:
    """Makes a new Jinja environment with the filters that all pages share. An undefined name is an error."""
    found = Environment(loader=PackageLoader("gateplan.reports"), autoescape=True, undefined=StrictUndefined)
    found.trim_blocks = found.lstrip_blocks = True
    found.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    found.filters.update(amount=formats.amount, percent=formats.percent, gap=formats.gap_percent, counted=counted)
    found.filters.update(signed=formats.signed, flights=label, sentence=lambda text: text[:1].upper() + text[1:])
    found.globals.update(plotly=_plotly, label=label, is_telling=formats.is_telling)
    return found
