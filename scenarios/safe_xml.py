"""XML from outside: no DOCTYPE, so no entities, and a limit on depth."""

import codecs
import io
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

MOST_DEPTH = 32


class XmlError(ValueError):
    """The XML is refused. The error's text is written to follow the name of what was read."""


def parse_xml(content: bytes) -> Element:
    """Gives the root element. Raises XmlError for a DOCTYPE, for too deep nesting, or if it is not well-formed."""
    depth, element = 0, Element("")
    try:
        for event, element in iterparse(_stream(content), ("start", "end"), forbid_dtd=True):  # noqa: B007
            depth += 1 if event == "start" else -1
            if depth > MOST_DEPTH:
                break
    except DefusedXmlException:
        raise XmlError("has a DOCTYPE, which is refused") from None
    except (ParseError, ValueError, LookupError) as error:
        raise XmlError(f"is not well-formed XML: {error}") from None
    if depth:
        raise XmlError(f"is nested deeper than the limit of {MOST_DEPTH} elements")
    return element


def _stream(content: bytes) -> io.BytesIO | io.StringIO:
    """The parser itself knows no East Asian encodings."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", content[:200])
    if declared and not (name := codecs.lookup(declared[1].decode()).name).startswith("utf"):
        return io.StringIO(content.decode(name))
    return io.BytesIO(content)
