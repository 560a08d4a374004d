"""Superscripts and subscripts, for the window, Word and PDF alike."""

import html
import re
import unicodedata
from typing import Literal

Script = Literal["", "sup", "sub"]

# In a formula, ^ raises what follows it: a group in brackets, or a number or a letter.
_EXPONENT = r"\^(?:\((?P<group>(?:[^()]|\([^()]*\))*)\)|(?P<word>[−-]?[\d.]+|[a-zβ]))"
# The shipped font lacks these characters, so they are set as ordinary ones, raised or lowered.
_SMALL_CHARACTERS = r"(?P<raised>[⁰⁴-⁹]+)|(?P<lowered>[₀-₉ₘ]+)"
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With a space for each character that a Word or an XML file cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def split_scripts(text: str, is_formula: bool = False) -> list[tuple[str, Script]]:
    """The text in pieces, each marked as superscript, subscript or neither."""
    text = printable(text)
    pattern = f"{_EXPONENT}|{_SMALL_CHARACTERS}" if is_formula else _SMALL_CHARACTERS
    pieces: list[tuple[str, Script]] = []
    start = 0
    for match in re.finditer(pattern, text):
        pieces.append((text[start : match.start()], ""))
        if match["raised"]:
            pieces.append((unicodedata.normalize("NFKC", match["raised"]), "sup"))
        elif match["lowered"]:
            pieces.append((unicodedata.normalize("NFKC", match["lowered"]), "sub"))
        else:
            pieces.append((match["group"] or match["word"], "sup"))
        start = match.end()
    pieces.append((text[start:], ""))
    return [(piece, script) for piece, script in pieces if piece]


def as_html(text: str, is_formula: bool = False) -> str:
    """The text as HTML with <sup> and <sub>, in which nothing of its own can act as a tag."""
    parts = []
    for piece, script in split_scripts(text, is_formula):
        escaped = html.escape(piece, quote=False)
        parts.append(f"<{script}>{escaped}</{script}>" if script else escaped)
    return "".join(parts)
