"""Tells UTF-8, UTF-16 and GBK apart by the bytes, since files often declare nothing or lie."""

import codecs
import re
from collections.abc import Sequence

from engine.core.i18n import tr
from engine.core.problems import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Short GBK text can pass as UTF-8, and then yields these letters and nothing Chinese.
_MISREAD_GBK = re.compile("[\u0100-\u036f\u03d0-\u07ff]")
_CHINESE = re.compile("[\u0800-\uffff]")


def decode_file(data: bytes, name: str, encoding: str | None = None) -> str:
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    head = data[:4000]
    if not marked and head.count(0) > len(head) / 10:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or marked or _codec_of([data], cut=False)).lstrip("\ufeff")
    except (UnicodeError, LookupError) as failure:
        raise _encoding_error(name) from failure


def decode_fields(values: Sequence[bytes], name: str, encoding: str | None = None) -> list[str]:
    """Fixed-width fields, of which a long one may be cut in the middle of a character."""
    codec = encoding or _codec_of(values, cut=True)
    try:
        return [_decoded(value, codec, cut=True) for value in values]
    except (UnicodeError, LookupError) as failure:
        raise _encoding_error(name) from failure


def _decoded(data: bytes, codec: str, cut: bool) -> str:
    return codecs.getincrementaldecoder(codec)().decode(data, final=not cut)


def _codec_of(values: Sequence[bytes], cut: bool) -> str:
    wide = {value for value in values if not value.isascii()}
    readings = {}
    for codec in ("utf-8", "gb18030", "cp1252"):
        try:
            readings[codec] = "".join(_decoded(value, codec, cut) for value in wide)
        except UnicodeError:
            continue
        text = readings[codec]
        suspect = (
            wide and not _CHINESE.search(text) and (_MISREAD_GBK.search(text) or text.isascii())
        )
        if codec != "utf-8" or not suspect:
            break
    if "utf-8" in readings and "gb18030" not in readings:
        return "utf-8"
    # UTF-8 with a damaged byte can pass as another encoding, and would lose every header.
    lenient = b"".join(wide).decode("utf-8", "replace")
    is_damaged = not cut and len(_CHINESE.findall(lenient)) > 5 * lenient.count("\ufffd") > 0
    return list(readings)[-1] if readings and not is_damaged else "utf-8"


def _encoding_error(name: str) -> InputError:
    message = tr("The text in {file} cannot be decoded.", file=name)
    return InputError("bad_encoding", message, tr("Choose its encoding, or save it as .xlsx."))
