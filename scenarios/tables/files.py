"""From a path to bytes, and from bytes to text."""

import codecs
from collections.abc import Callable, Collection
from pathlib import Path

from scenarios.findings import Findings, InputError, Origin, did_you_mean
from scenarios.tables.code_pages import code_pages, decodes, sample_of

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 2**16

Read = Callable[[Path, int], bytes]
"""Gives a file's content, up to a limit in bytes. The service keeps what it reads, and reads it from there again."""


def read_bytes(path: Path, limit: int) -> bytes:
    """Reads a file of at most `limit` bytes. Any failure is an InputError that names the file."""
    origin = Origin(str(path))
    try:
        if path.is_dir():
            raise InputError(origin.finding("this is a folder, not a file"))
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
        if max(len(data), path.stat().st_size) > limit:
            raise InputError(origin.finding(f"the file is larger than the limit of {limit // 2**20} MB"))
    except FileNotFoundError:
        beside = [other.name for other in path.parent.glob("*")]
        raise InputError(origin.finding(f"no such file{did_you_mean(path.name, beside)}")) from None
    except OSError as error:
        raise InputError(origin.finding(f"cannot be read: {error.strerror}")) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(Origin(repr(str(path))).finding("this is not a valid file name")) from None
    return data


def decode(
    data: bytes, origin: Origin, findings: Findings, encoding: str | None = None, expected: Collection[str] = ()
) -> str:
    """The file's text. `expected` words, such as mapped headers, help to tell one code page from another."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unicode_form(data)
    encoding = encoding or _code_page(data, expected, origin, findings)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        row = data[: getattr(error, "start", 0)].count(b"\n") + 1
        cause = f"the text is not valid {encoding}; save the file as UTF-8, or set the table's `encoding`"
        raise InputError(Origin(origin.file, row=row).finding(cause)) from None
    # Old programs end a file with Ctrl-Z, or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(origin.finding("this is neither a text file nor a workbook"))
    return text


def _unicode_form(data: bytes) -> str | None:
    sample = data[:_SAMPLE_BYTES].rstrip(b"\x00")
    if sample.count(0) > len(sample) // 8:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return "utf-8" if decodes(data, "utf-8") else None


def _code_page(data: bytes, expected: Collection[str], origin: Origin, findings: Findings) -> str:
    best, *others = code_pages(data, expected)
    cause = f"not UTF-8, so read as {best}; if names look wrong, set the table's `encoding`"
    if others:
        shown = {name: " ".join(sample_of(data).decode(name, "replace").split())[:30] for name in (best, *others)}
        rivals = " or ".join(f"{shown[name]!r} in {name}" for name in others)
        cause = f"not UTF-8, so read as {best}, but {shown[best]!r} could be {rivals}; set the table's `encoding`"
    findings.notes.append(origin.finding(cause))
    return best
