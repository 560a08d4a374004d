"""The system's fonts, for the rare characters of place names that the shipped font lacks."""

import json
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from engine.core.assets import FONT
from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.summary import Summary

_IDEOGRAPHS = 0x20000


@cache
def _characters_of(font: Path) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    with suppress(RuntimeError, OSError):
        return frozenset(FT2Font(str(font)).get_charmap())
    return frozenset()


def _system_fonts() -> Iterator[Path]:
    """The larger first, as those for Chinese are."""
    from matplotlib import font_manager

    files = [file for file in map(Path, font_manager.findSystemFonts()) if file.is_file()]
    yield from sorted(files, key=lambda file: (-file.stat().st_size, file))


@cache
def fonts_with(character: str) -> tuple[Path, ...]:
    from matplotlib.ft2font import FT2Font

    found = []
    for font in _system_fonts():
        with suppress(RuntimeError, OSError):
            opened = FT2Font(str(font))
            if opened.scalable and opened.get_char_index(ord(character)):
                found.append(font)
    return tuple(found)


def is_rare(character: str) -> bool:
    """Whether it is a letter that the shipped font lacks. That has all of GB 2312."""
    # Python does not know the newest ideographs.
    is_letter = unicodedata.category(character) in ("Lo", "Co") or ord(character) >= _IDEOGRAPHS
    is_common = bool(character.encode("gb2312", "ignore"))
    return is_letter and not is_common and ord(character) not in _characters_of(FONT)


def rare_characters(summary: Summary) -> list[str]:
    return sorted(filter(is_rare, set(json.dumps(summary.to_json_dict(), ensure_ascii=False))))


def warn_of_missing_characters(summary: Summary, problems: Problems) -> None:
    if missing := [each for each in rare_characters(summary) if not fonts_with(each)]:
        message = tr(
            "No font on this computer has {characters}, so maps and the PDF show a box there.",
            characters=listed(f"{each} (U+{ord(each):04X})" for each in missing),
        )
        mend = tr(
            "Install a font for rare characters, such as SimSun-ExtB, or spell the name otherwise."
        )
        problems.warn("missing_characters", message, mend)
