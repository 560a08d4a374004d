"""Writes the report and its figures into a results folder, and single figures elsewhere."""

from pathlib import Path

from engine.core.full_paths import full_path
from engine.core.i18n import tr, using_language
from engine.core.problems import InputError, Problems
from engine.core.progress import Progress
from engine.core.publishing.file_set import publish_files
from engine.report.chapters.contents import compose
from engine.report.figures.chart_list import Chart
from engine.report.figures.charts import draw_chart
from engine.report.figures.figure_style import figure_style, png_bytes, save_png
from engine.report.figures.map_figure import draw_map
from engine.report.figures.map_layers import MapLayer
from engine.report.text.fonts import warn_of_missing_characters
from engine.report.typesetting.blocks import Picture
from engine.report.typesetting.pdf import pdf_bytes
from engine.report.typesetting.word import word_bytes
from engine.results.map_reader import read_shapes
from engine.results.reader import PDF_FILE, WORD_FILE, Results
from engine.results.user_files import MANIFEST

_SCREEN_DPI = 96


def write_report(
    folder: Path, progress: Progress | None = None, problems: Problems | None = None
) -> Path:
    """Writes the report in the language of the run, and returns the path of the Word document.

    A report or a figure that the user has edited is kept under another name.
    """
    folder = full_path(folder)
    results = Results.read(folder)

    def require_same_results() -> None:
        if Results.read(folder).summary != results.summary:
            message = tr("The project was run again meanwhile, so this report was not kept.")
            raise InputError("results_changed", message, tr("Write the report again."))

    try:
        files = report_files(results, progress or Progress())
        publish_files(folder, files, MANIFEST, require_same_results)
    except Exception:
        require_same_results()  # the likelier cause, and the plainer message
        raise
    if problems is not None:
        warn_of_missing_characters(results.summary, problems)
    return folder / WORD_FILE


def report_files(results: Results, progress: Progress) -> dict[str, bytes]:
    """The figures and both documents, by their names in the results folder."""
    progress.stage(tr("Drawing the figures"), 0.7)
    writing_stage = tr("Writing the report")  # in the user's language, which may not be the run's
    with using_language(results.summary.language), figure_style(results.summary):
        report = compose(results)
        pictures = [block for block in report.blocks if isinstance(block, Picture)]
        figures = {}
        for done, picture in enumerate(pictures, 1):
            figures[picture.file] = png_bytes(picture.draw())
            progress.advance(done / len(pictures))
        progress.stage(writing_stage, 1.0)
        pdf, heading_pages = pdf_bytes(report, figures)
        return figures | {PDF_FILE: pdf, WORD_FILE: word_bytes(report, figures, heading_pages)}


def export_map(results: Results, layer: MapLayer, outlines: str | None, path: Path) -> Path:
    """Saves a map as a PNG for print, with the boundaries of the zone layer `outlines`."""
    with figure_style(results.summary):
        save_png(draw_map(results, read_shapes(results), layer, outlines), path)
    return path


def export_chart(results: Results, chart: Chart, path: Path) -> Path:
    """Saves a chart as a PNG for print."""
    with figure_style(results.summary):
        save_png(draw_chart(results.summary, chart), path)
    return path


def chart_picture(
    results: Results, chart: Chart, size_px: tuple[int, int], pixel_ratio: float
) -> bytes:
    """A chart as a PNG for the window, on a screen with `pixel_ratio` dots to a pixel."""
    width_px, height_px = size_px
    size_in = (width_px / _SCREEN_DPI, height_px / _SCREEN_DPI)
    with figure_style(results.summary):
        return png_bytes(draw_chart(results.summary, chart, size_in), _SCREEN_DPI * pixel_ratio)
