"""Tells the code page of text that is not Unicode.

Firefox's detector judges by the statistics of languages, which need more text than a table's few names. So its answer
is held against the shape of the words, which a wrong code page seldom leaves intact.
"""

# ruff: noqa: RUF001

import codecs
import re
from collections.abc import Collection
from itertools import islice

import chardetng_py  # type: ignore[import-untyped]

_SAMPLE_BYTES = 2**16
_SAMPLE_CELLS = 5_000
_FEW_BYTES = 24
"""With no more bytes beyond ASCII than these, statistics cannot decide between two readings that look like words."""
_CELL = re.compile(rb'(?<![^\n\r\t,;"])[^\n\r\t,;"\x80-\xff]*+[\x80-\xff][^\n\r\t,;"]*')
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u3000«»°²№€…、\uff01-\uff1f]+")
_RUSSIAN = ("cp1251", "cp866")
_WIDER = {"gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
_LATIN = r"(?=.*[A-Za-z]|[àé]$)(?!.*[^A-Za-z]{3})(?:[A-ZÀ-ÖØ-ÝŒŠŽß]+|[A-ZÀ-ÖØ-ÝŒŠŽ]?[A-Za-zß-öø-ÿœšžºª]+)"
_CYRILLIC = r"(?![ЪЫЬъыь])(?i:(?=.{1,3}$|.*[аеёиоуыэюяіїє]))(?:[А-ЯЁІЇЄЎ]+|[А-ЯЁІЇЄЎ]?[а-яёіїєў]+)"
_SHAPES = {
    "cp1252": _LATIN,
    "cp1251": _CYRILLIC,
    "koi8-u": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp1253": r"[ΆΈ-Ϋ]+|[ΆΈ-Ϋ]?[ά-ρσ-ώΐ]*ς?",
    "cp949": r"[A-Za-z가-힣]+",
    "mac-roman": _LATIN,
}


def sample_of(data: bytes) -> bytes:
    """The first cells that are not plain ASCII, each once and on a line of its own."""
    cells = dict.fromkeys(found[0] + b"\n" for found in islice(_CELL.finditer(data), _SAMPLE_CELLS))
    return b"".join(cells)


def code_pages(data: bytes, expected: Collection[str]) -> list[str]:
    """The likeliest code page, and after it those that would do as well. `expected` words are likely to occur."""
    sample = sample_of(data)
    detected = codecs.lookup(chardetng_py.detect(sample).replace("windows-", "cp")).name
    detected = _WIDER.get(detected, detected)
    names = (detected, "cp1252", "gb18030", *_SHAPES, "cp932", "big5", "cp1250", "cp1254")
    possible = [name for name in dict.fromkeys(names) if decodes(data, name)]
    letters = {letter for word in expected for letter in word.casefold() if not letter.isascii()}
    for name in possible if letters else ():
        if letters <= set(data[:_SAMPLE_BYTES].decode(name, "ignore").casefold()):
            return [name]
    sound = [name for name in possible if _looks_like_words(sample, name, otherwise=name == detected)]
    # Rare Chinese characters are still likelier than text in a code page that only the statistics speak for.
    if decodes(data, "gb2312") and _SHAPES.keys().isdisjoint(sound) and "gb18030" not in sound:
        sound.append("gb18030")
    if "cp1252" in sound and "mac-roman" in sound:
        sound.remove("mac-roman")
    # A name that is repeated with other numbers is no further evidence.
    words = b"".join(set(re.findall(rb"[A-Za-z\x80-\xff]+", sample)))
    evidence = len(re.findall(rb"[\x80-\xff]", words))
    if not sound or evidence > _FEW_BYTES:
        return (sound or possible)[:1]
    # On a few letters the detector favours rare code pages, so the commonest go first.
    rules_out_chinese = sound[0] in _RUSSIAN or (evidence > _FEW_BYTES // 2 and sound[0] != "euc_jp")
    common = ("cp1252",) if rules_out_chinese else ("cp1252", "gb18030")
    readings: dict[str, str] = {}
    for name in sorted(sound, key=lambda name: name not in common):
        readings.setdefault(sample.decode(name, "replace"), name)
    return list(readings.values())


def _looks_like_words(sample: bytes, name: str, otherwise: bool) -> bool:
    """`otherwise` is the answer for a code page whose words have no shape that is known here."""
    if name == "gb18030":
        # The common characters begin with a byte before D8. Small Cyrillic and Greek letters come after it.
        pairs = re.findall(rb"[\x80-\xff].", sample, re.DOTALL)
        return sum(0xA1 <= first < 0xD8 and second >= 0xA1 for first, second in pairs) >= 0.75 * len(pairs)
    if name not in _SHAPES:
        return otherwise
    words = [word for word in _WORD.findall(sample.decode(name, "replace")) if not word.isascii()]
    # KOI8 has the cases the other way round, so capitals in Windows-1251 read as small letters in it.
    if name == "koi8-u" and "".join(words).islower():
        return False
    return sum(bool(re.fullmatch(_SHAPES[name], word)) for word in words) >= 0.8 * len(words)


def decodes(data: bytes, encoding: str) -> bool:
    """Whether all the bytes are valid in this encoding, which does not prove that it is the right one."""
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
