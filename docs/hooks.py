"""Lets MkDocs build pages that are written for any Markdown viewer, into a site that needs no network."""

import html
import re

from latex2mathml.converter import convert


def on_page_markdown(markdown: str, **_: object) -> str:
    """MkDocs wants a code block's title in quotes."""
    return re.sub(r"^(```\w+ title=)(\S+)$", r'\1"\2"', markdown, flags=re.MULTILINE)


def on_page_content(content: str, **_: object) -> str:
    """Formulas become MathML, which browsers draw themselves."""

    def drawn(found: re.Match[str]) -> str:
        formula = html.unescape(found[2]).replace("{aligned}", "{align*}")
        return convert(formula, display="block" if found[1] == "div" else "inline")

    return re.sub(r'<(div|span) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', drawn, content, flags=re.DOTALL)
