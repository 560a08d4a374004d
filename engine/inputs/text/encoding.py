"""Tells UTF-8, UTF-16 and GBK apart by the bytes, since files often declare nothing or lie."""

import codecs
import re
from collections.abc import Sequence

from engine.core.i18n import tr
from engine.core.problems import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Short GBK text can pass as UTF-8, and then yields these letters and nothing Chinese.
_MISREAD_GBK = re.compile("[\u0100-\u036f\u03d0-\u07ff]")
_CHINESE = re.compile("[\u0800-\uffff]")


def decode_file(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text of a whole file, in the stated encoding or else the one that its bytes show."""
    try:
        codec = encoding or _marked_codec(data) or _guess_codec([data], may_be_cut=False)
        return data.decode(codec).lstrip("\ufeff")
    except (UnicodeError, LookupError) as failure:
        raise _encoding_error(name) from failure


def decode_fields(values: Sequence[bytes], name: str, encoding: str | None = None) -> list[str]:
    """The texts of fixed-width fields, of which a long one may be cut within a character."""
    codec = encoding or _guess_codec(values, may_be_cut=True)
    try:
        return [_decoded(value, codec, may_be_cut=True) for value in values]
    except (UnicodeError, LookupError) as failure:
        raise _encoding_error(name) from failure


def _decoded(data: bytes, codec: str, may_be_cut: bool) -> str:
    return codecs.getincrementaldecoder(codec)().decode(data, final=not may_be_cut)


def _marked_codec(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or UTF-16 if many of the bytes are zero."""
    for mark, codec in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return codec
    head = data[:4000]
    if head.count(0) <= len(head) / 10:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _guess_codec(values: Sequence[bytes], may_be_cut: bool) -> str:
    """UTF-8 if the bytes read well in it, else GB18030, else Western Windows text."""
    non_ascii = {value for value in values if not value.isascii()}

    def read_as(codec: str) -> str | None:
        try:
            return "".join(_decoded(value, codec, may_be_cut) for value in non_ascii)
        except UnicodeError:
            return None

    if not non_ascii:
        return "utf-8"
    as_utf8 = read_as("utf-8")
    if as_utf8 is not None and not _may_be_misread_gbk(as_utf8):
        return "utf-8"
    if not may_be_cut and _is_damaged_utf8(b"".join(non_ascii)):
        return "utf-8"
    if read_as("gb18030") is not None:
        return "gb18030"
    if as_utf8 is None and read_as("cp1252") is not None:
        return "cp1252"
    return "utf-8"


def _may_be_misread_gbk(text: str) -> bool:
    return not _CHINESE.search(text) and bool(_MISREAD_GBK.search(text) or text.isascii())


def _is_damaged_utf8(data: bytes) -> bool:
    """UTF-8 with a damaged byte can pass as another encoding, and would lose every header."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return damaged > 0 and len(_CHINESE.findall(text)) > 5 * damaged


def _encoding_error(name: str) -> InputError:
    message = tr("The text in {file} cannot be decoded.", file=name)
    return InputError("bad_encoding", message, tr("Choose its encoding, or save it as .xlsx."))
