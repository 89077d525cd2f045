"""Looks inside a zipped workbook for what its reader would choke on or keep quiet about."""

import io
import re
import zipfile

from scenarios import limits
from scenarios.findings import InputError, Origin

_ERROR_CELL = re.compile(rb'(<c [^>]*)t="e"')


def readable_workbook(data: bytes, origin: Origin) -> bytes:
    """Refuses one past the limits. Cells such as #REF! become text, since the reader would give them as empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            limit = limits.UNPACKED_BYTES // 2**20
            raise InputError(origin.finding(f"the workbook unpacks to more than the limit of {limit} MB"))
        mended = {}
        for name in archive.namelist():
            if "worksheets/" in name:
                xml = archive.read(name)
                _require_compact(xml, origin)
                if b't="e"' in xml:
                    mended[name] = _ERROR_CELL.sub(rb'\1t="str"', xml)
        if not mended:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as out:
            for name in archive.namelist():
                out.writestr(name, mended.get(name) or archive.read(name))
    return copy.getvalue()


def _require_compact(xml: bytes, origin: Origin) -> None:
    """The reader holds the whole rectangle up to a sheet's farthest value, so one stray cell can fill memory."""
    wide = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', xml))
    if wide:
        letters = max(wide, key=lambda column: (len(column), column)).decode()
        width = sum((ord(letter) - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters)))
        height = max(map(int, re.findall(rb'<c r="[A-Z]+(\d+)"[^>/]*>', xml)))
        if width * height > limits.SHEET_CELLS:
            cause = f"a sheet reaches to {letters}{height}, past the limit of {limits.SHEET_CELLS:,} cells"
            raise InputError(origin.finding(cause))
