"""How a version's document is stored: compressed, and mostly as its difference from an earlier one of its day.

That base is always a whole document, so reading takes two steps at most. Earlier releases stored plain text.
"""

from sqlalchemy import Connection, select
from zstandard import DICT_TYPE_RAWCONTENT, ZstdCompressionDict, ZstdCompressor, ZstdDecompressor
from zstandard import ZstdCompressionParameters as Parameters

from gateplan.service.models import Document
from gateplan.service.storage.schema import versions

_LEVEL = 9
_MOST_SHARE = 0.25
"""A difference that is a larger part of the whole than this is not worth it, and the document becomes the new base."""


def packed(connection: Connection, document: Document) -> dict[str, object]:
    """The values for a new row of `versions`."""
    text = document.model_dump_json(include=set(Document.model_fields)).encode()
    wholes = select(versions.c.id).where(versions.c.day == document.day, versions.c.base.is_(None))
    whole, base = _compressed(text, None), connection.scalar(wholes.order_by(versions.c.id.desc()).limit(1))
    if base and len(part := _compressed(text, unpacked(connection, base))) < _MOST_SHARE * len(whole):
        return {"document": "", "packed": part, "base": base}
    return {"document": "", "packed": whole}


def unpacked(connection: Connection, number: int) -> bytes:
    """Gives a version's document as JSON, whether it is stored as text, compressed or as a difference."""
    columns = select(versions.c.document, versions.c.packed, versions.c.base)
    text, content, base = connection.execute(columns.where(versions.c.id == number)).one()
    if content is None:
        return str(text).encode()
    return ZstdDecompressor(_dictionary(unpacked(connection, base) if base else None)).decompress(content)


def _compressed(text: bytes, base: bytes | None) -> bytes:
    # The window must reach back over all of the base.
    window = max(10, (len(text) + len(base or b"")).bit_length())
    parameters = Parameters.from_level(_LEVEL, window_log=window, write_checksum=True)
    return ZstdCompressor(dict_data=_dictionary(base), compression_params=parameters).compress(text)


def _dictionary(base: bytes | None) -> ZstdCompressionDict | None:
    return None if base is None else ZstdCompressionDict(base, dict_type=DICT_TYPE_RAWCONTENT)
