"""Superscripts and subscripts, for the window, Word and PDF alike."""

import html
import re
import unicodedata

# In a formula, ^ raises what follows it: a group in brackets, or a number or a letter.
_RAISED = r"\^(?:\((?P<group>(?:[^()]|\([^()]*\))*)\)|(?P<word>[−-]?[\d.]+|[a-zβ]))"
_SMALL = r"(?P<high>[⁰⁴-⁹]+)|(?P<low>[₀-₉ₘ]+)"


def runs(text: str, is_formula: bool = False) -> list[tuple[str, str]]:
    """Pieces of text, each with `sup`, `sub` or nothing. The shipped font lacks most small letters."""
    pieces, start = [], 0
    for match in re.finditer(f"{_RAISED}|{_SMALL}" if is_formula else _SMALL, text):
        small = match[match.lastgroup or 0]
        is_letter = match.lastgroup in ("high", "low")
        pieces += [
            (text[start : match.start()], ""),
            (
                unicodedata.normalize("NFKC", small) if is_letter else small,
                "sub" if match.lastgroup == "low" else "sup",
            ),
        ]
        start = match.end()
    return [piece for piece in [*pieces, (text[start:], "")] if piece[0]]


def markup(text: str, is_formula: bool = False) -> str:
    """As HTML, in which nothing of the text can act as a tag."""
    escaped = ((html.escape(piece, quote=False), tag) for piece, tag in runs(text, is_formula))
    return "".join(f"<{tag}>{piece}</{tag}>" if tag else piece for piece, tag in escaped)
