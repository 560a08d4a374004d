"""The report's cover, and its chapters in order."""

from engine.core.i18n import msg, tr
from engine.report.chapters.basis_chapters import BasisWriter
from engine.report.chapters.conclusion_chapters import ConclusionWriter
from engine.report.chapters.decision_chapters import DecisionWriter
from engine.report.chapters.result_chapters import ResultWriter
from engine.report.tables.table import Summary
from engine.report.text import findings as say
from engine.report.typesetting.blocks import Report
from engine.results.map_reader import read_shapes
from engine.results.reader import Results


def _cover(summary: Summary) -> Report:
    kinds = (
        bool(say.keys_of(summary, "soil_loss")),
        bool(say.keys_of(summary, "adsorbed", "export")),
    )
    titles = {
        (True, True): msg("Report on soil erosion and non-point-source loads"),
        (True, False): msg("Report on soil erosion"),
        (False, True): msg("Report on non-point-source loads"),
    }
    year, month, day = map(int, summary["created"][:10].split("-"))
    lines = [
        tr("Organisation: {name}", name=summary["organisation"] or "_" * 24),
        tr("Prepared by: {line}", line="_" * 24),
        tr("Reviewed by: {line}", line="_" * 24),
        tr("{year}-{month}-{day}", year=year, month=month, day=day),
    ]
    return Report(summary["name"], tr(titles[kinds]), lines)


def compose(results: Results) -> Report:
    report = _cover(results.summary)
    parts = results, read_shapes(results), report
    basis, figures = BasisWriter(*parts), ResultWriter(*parts)
    decisions, conclusions = DecisionWriter(*parts), ConclusionWriter(*parts)
    conclusions.findings()
    basis.study_area()
    basis.data()
    basis.methods()
    figures.results_overall()
    for layer in results.summary["zones"]:
        figures.results_by(layer)
    figures.key_areas()
    decisions.two_years()
    figures.validation()
    decisions.calibration()
    decisions.uncertainty()
    decisions.scenarios()
    decisions.plan()
    conclusions.measures()
    basis.limits()
    report.finish_section()
    return report
