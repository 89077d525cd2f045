"""Which gates the text on a mapped point stands for."""

import re

from scenarios.tables import cells

_WORD = re.compile(
    r"(?i)^(?:(?:boarding\s+)?gates?|portes?|puertas?|porta|portão|flugsteig|ausgang|brama|выход|pier|stand)"
    r"(?![^\W\d])[\s.:#_-]*|登机口|登機門|搭乗口|番?ゲート|탑승구"
)
_SEPARATOR = re.compile(r"(?i)\s*[/,&+|、]\s*|\s+(?:and|et|und|y)\s+")
_NUMBER = re.compile(r"(.*?)(\d+)([^\W\d]?)")
_RANGE = re.compile(r"(?i)([A-Z]*) ?(\d{1,4})\s*(-|\u2013|to|à|bis)\s*([A-Z]*) ?(\d{1,4})")
_LONGEST_RANGE, _LONGEST_TEXT = 30, 200


def map_key(name: str) -> str:
    """A map may have A01 or A 1 for A1. But 1-1 is not 11."""
    joined = re.sub(r"(?<!\d)-|-(?!\d)", "", re.sub(r"[\s-]+", "-", cells.code(name)))
    return re.sub(r"(?<!\d)0+(?=\d)", "", joined)


def gates_in(text: str) -> list[str]:
    """`Gate B24/26` is B24 and B26, `A5A/B` is A5A and A5B, and `B1;B2` is any two names."""
    items = (cells.text(_WORD.sub("", item.strip())) or cells.text(item) for item in text.split(";"))
    return [name for item in items if item for name in (_shared(item) if len(item) < _LONGEST_TEXT else [item])]


def _shared(item: str) -> list[str]:
    first, *others = _SEPARATOR.split(item)
    if not (lead := _NUMBER.fullmatch(first)):
        return [item]
    names, (prefix, digits, letter) = [first], lead.groups()
    for other in others:
        own = _NUMBER.fullmatch(other := _WORD.sub("", other))
        if own and (own[1] or len(own[2]) >= len(digits)):
            names.append(other if own[1] else prefix + other)
        elif letter and len(other) == 1 and other.isalpha():
            names.append(prefix + digits + other)
        else:
            return [item]  # Such as A12/1, which is one gate.
    return names


def gates_within(name: str) -> list[str]:
    """Those of a range, such as `B1 to B8` or `B24-26`. Not all of them need exist. `T1-12` is no range."""
    if not (found := _RANGE.fullmatch(name)):
        return []
    prefix, first, word, again, last = found.groups()
    is_range = again.upper() == prefix.upper() if again else word.isalpha() or len(first) == len(last) > 1
    numbers = range(int(first), int(last) + 1)
    return [f"{prefix}{number}" for number in numbers] if is_range and len(numbers) <= _LONGEST_RANGE else []
