"""One gettext catalogue for engine and window. Source texts are English; Chinese is the default."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

import polib

from engine.core.assets import ASSETS

LANGUAGES = {"zh_CN": "简体中文", "en": "English"}
_VARIABLE = "QINGYUAN_LANGUAGE"


def language() -> str:
    """The code of the language in use."""
    return "en" if os.environ.get(_VARIABLE, "").startswith("en") else "zh_CN"


def set_language(code: str) -> None:
    """Sets the language in the environment, so that worker processes use it too."""
    os.environ[_VARIABLE] = code


@contextmanager
def using_language(code: str) -> Iterator[None]:
    """Uses another language for the time of a `with` block."""
    before = language()
    set_language(code)
    try:
        yield
    finally:
        set_language(before)


@cache
def _chinese() -> dict[str, str]:
    entries = polib.pofile(str(ASSETS / "translations/zh_CN.po"))
    return {entry.msgid: entry.msgstr for entry in entries if entry.msgstr}


def in_chinese(text: str) -> str:
    """The Chinese text whatever the language, for names that become keys of stored results."""
    return _chinese().get(text, text)


def tr(text: str, /, **values: object) -> str:
    """The text in the user's language, with its {placeholders} filled."""
    translated = text if language() == "en" else in_chinese(text)
    return translated.format(**values) if values else translated


def msg(text: str) -> str:
    """Marks a text for the catalogue; `tr` translates it later, where it is shown."""
    return text


def listed(items: Iterable[object], most: int | None = 12) -> str:
    """Items joined for a sentence, cut short after `most`."""
    texts = [str(item) for item in items]
    comma = ", " if language() == "en" else "、"
    shown = comma.join(texts[:most])
    if most is not None and len(texts) > most:
        return tr("{items} and more ({count} in all)", items=shown, count=len(texts))
    return shown


def joined(*sentences: str) -> str:
    """The sentences as one text: with spaces between them in English, and without in Chinese."""
    space = " " if language() == "en" else ""
    return space.join(sentence for sentence in sentences if sentence)
