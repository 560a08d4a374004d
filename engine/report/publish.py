"""Writes the report and its figures into a results folder, and single figures elsewhere."""

import shutil
import tempfile
from pathlib import Path

from engine.core.i18n import tr, using_language
from engine.core.progress import Progress
from engine.core.safe_writing import write_error
from engine.report.chapters.contents import compose
from engine.report.figures.chart_list import Chart
from engine.report.figures.charts import draw_chart
from engine.report.figures.figure_style import figure_style, png_bytes, save_png
from engine.report.figures.map_figure import draw_map
from engine.report.figures.map_layers import MapLayer
from engine.report.typesetting.blocks import Picture
from engine.report.typesetting.pdf import write_pdf
from engine.report.typesetting.word import write_word
from engine.results.folder import add_to_manifest, keep_user_files
from engine.results.map_reader import read_shapes
from engine.results.reader import PDF_FILE, WORD_FILE, Results

_SCREEN_DPI = 96


def write_report(folder: Path, progress: Progress | None = None) -> Path:
    """Writes the report in the language of the run, and returns the path of the Word document.

    A report or a figure that the user has edited is kept under another name.
    """
    results = Results.read(folder)
    progress = progress or Progress()
    progress.stage(tr("Drawing the figures"), 0.7)
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=folder.parent) as scratch:
            names = _write_files(results, Path(scratch), progress)
            _copy_into_results(Path(scratch), names, folder)
    except OSError as failure:
        path = Path(failure.filename2 or failure.filename or folder)
        raise write_error(path, failure) from failure
    return folder / WORD_FILE


def _write_files(results: Results, scratch: Path, progress: Progress) -> list[str]:
    """Writes the figures and both documents into `scratch`, and returns their names."""
    (scratch / "figures").mkdir()
    writing_stage = tr("Writing the report")  # in the user's language, which may not be the run's
    with using_language(results.summary.language), figure_style():
        report = compose(results)
        pictures = [block for block in report.blocks if isinstance(block, Picture)]
        for done, picture in enumerate(pictures, 1):
            (scratch / picture.file).write_bytes(png_bytes(picture.draw()))
            progress.advance(done / len(pictures))
        progress.stage(writing_stage, 1.0)
        heading_pages = write_pdf(scratch / PDF_FILE, report, scratch)
        write_word(scratch / WORD_FILE, report, scratch, heading_pages)
    return [WORD_FILE, PDF_FILE, *(picture.file for picture in pictures)]


def _copy_into_results(scratch: Path, names: list[str], folder: Path) -> None:
    """Each file gets its name only once it is whole."""
    keep_user_files(folder, names)
    (folder / "figures").mkdir(exist_ok=True)
    for name in names:
        unfinished = folder / f"{name}.part"
        shutil.copyfile(scratch / name, unfinished)
        unfinished.replace(folder / name)
    add_to_manifest(folder, names)


def export_map(results: Results, layer: MapLayer, outlines: str | None, path: Path) -> Path:
    """Saves a map as a PNG for print, with the boundaries of the zone layer `outlines`."""
    with figure_style():
        save_png(draw_map(results, read_shapes(results), layer, outlines), path)
    return path


def export_chart(results: Results, chart: Chart, path: Path) -> Path:
    """Saves a chart as a PNG for print."""
    with figure_style():
        save_png(draw_chart(results.summary, chart), path)
    return path


def chart_picture(
    results: Results, chart: Chart, size_px: tuple[int, int], pixel_ratio: float
) -> bytes:
    """A chart as a PNG for the window, on a screen with `pixel_ratio` dots to a pixel."""
    width_px, height_px = size_px
    size_in = (width_px / _SCREEN_DPI, height_px / _SCREEN_DPI)
    with figure_style():
        return png_bytes(draw_chart(results.summary, chart, size_in), _SCREEN_DPI * pixel_ratio)
