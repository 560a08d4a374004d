"""The look of every printed figure."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from engine.core.assets import FONT
from engine.core.publishing.one_file import publish_bytes
from engine.report.text.fonts import fonts_with, rare_characters
from engine.report.text.richtext import printable
from engine.summary import Summary

PAGE_WIDTH_IN = 6.3  # A4 within its margins
PRINT_DPI = 300


@cache
def _font_name(font: Path) -> str:
    """Makes a font known to matplotlib, and returns its name."""
    font_manager.fontManager.addfont(font)
    return font_manager.FontProperties(fname=font).get_name()


@contextmanager
def figure_style(summary: Summary) -> Iterator[None]:
    """Figures must be both drawn and saved inside this, to get the fonts and the style."""
    fallbacks = {font for each in rare_characters(summary) for font in fonts_with(each)[:1]}
    # matplotlib would warn of each box; the run's notices have said it once.
    warnings.filterwarnings("ignore", "Glyph .* missing from")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # of a fallback's weight
    style = {
        "font.family": [_font_name(FONT), "DejaVu Sans", *map(_font_name, sorted(fallbacks))],
        "font.size": 9,
        "text.parse_math": False,  # a $ in a name is a $
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#555555",
        "axes.axisbelow": True,
        "axes.formatter.limits": (-9, 12),
        "axes.formatter.useoffset": False,
        "grid.color": "#e3e3e3",
        "legend.frameon": False,
    }
    with mpl.rc_context(style):  # type: ignore[arg-type]
        yield


def new_figure(width_in: float, height_in: float, auto_layout: bool = True) -> Figure:
    """An empty figure that needs no screen. With `auto_layout`, its axes make room for their labels."""
    figure = Figure((width_in, height_in), dpi=100, layout="constrained" if auto_layout else None)
    FigureCanvasAgg(figure)
    return figure


def png_bytes(figure: Figure, dpi: float = PRINT_DPI) -> bytes:
    for text in figure.findobj(Text):
        text.set_text(printable(text.get_text()))
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    return data.getvalue()


def save_png(figure: Figure, path: Path) -> None:
    """Saves it at print resolution, replacing an older file only once the new one is whole."""
    publish_bytes(path, png_bytes(figure))
