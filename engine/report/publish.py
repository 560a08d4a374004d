"""Writes the report and its figures into a results folder, and single tables or figures elsewhere."""

import shutil
import tempfile
from pathlib import Path

from reportlab import rl_config

from engine.core.i18n import speaking, tr
from engine.core.progress import Progress
from engine.core.safe_writing import write_error
from engine.report.chapters.contents import compose
from engine.report.figures.chart_list import Chart
from engine.report.figures.charts import draw_chart
from engine.report.figures.figure_style import figure_style, png_bytes, save_png
from engine.report.figures.map_figure import draw_map
from engine.report.figures.map_legends import MapLayer
from engine.report.typesetting.blocks import Picture
from engine.report.typesetting.pdf import write_pdf
from engine.report.typesetting.word import write_word
from engine.results.folder import claim, make_room
from engine.results.map_reader import read_shapes
from engine.results.reader import PDF_FILE, WORD_FILE, Results

rl_config.useA85 = 0  # pure Python, and slow on pictures


def write_report(folder: Path, progress: Progress | None = None) -> Path:
    """In the language of the run. What the user has edited is kept under another name."""
    results, progress = Results.read(folder), progress or Progress()
    progress.stage(tr("Drawing the figures"), 0.7)
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=folder.parent) as scratch:
            names = _write_all(results, Path(scratch), progress)
            make_room(folder, names)
            (folder / "figures").mkdir(exist_ok=True)
            for name in names:
                shutil.copyfile(Path(scratch, name), folder / f"{name}.part")
                (folder / f"{name}.part").replace(folder / name)
            claim(folder, names)
    except OSError as failure:
        raise write_error(
            Path(failure.filename2 or failure.filename or folder), failure
        ) from failure
    return folder / WORD_FILE


def _write_all(results: Results, work: Path, progress: Progress) -> list[str]:
    (work / "figures").mkdir()
    writing = tr("Writing the report")
    with speaking(results.summary["language"]), figure_style():
        report = compose(results)
        pictures = [block for block in report.blocks if isinstance(block, Picture)]
        for done, picture in enumerate(pictures, 1):
            (work / picture.file).write_bytes(png_bytes(picture.draw()))
            progress.advance(done / len(pictures))
        progress.stage(writing, 1.0)
        write_word(work / WORD_FILE, report, work, write_pdf(work / PDF_FILE, report, work))
    return [WORD_FILE, PDF_FILE, *(picture.file for picture in pictures)]


def export_map(results: Results, layer: MapLayer, outlines: str | None, path: Path) -> Path:
    with figure_style():
        save_png(draw_map(results, read_shapes(results), layer, outlines), path)
    return path


def export_chart(results: Results, chart: Chart, path: Path) -> Path:
    with figure_style():
        save_png(draw_chart(results.summary, chart), path)
    return path


def chart_picture(
    results: Results, chart: Chart, size_px: tuple[int, int], pixel_ratio: float
) -> bytes:
    with figure_style():
        return png_bytes(
            draw_chart(results.summary, chart, (size_px[0] / 96, size_px[1] / 96)), 96 * pixel_ratio
        )
