"""The report's cover, and its chapters in order."""

from datetime import datetime

from engine.core.i18n import tr
from engine.report.chapters.basis_chapters import BasisWriter
from engine.report.chapters.conclusion_chapters import ConclusionWriter
from engine.report.chapters.decision_chapters import DecisionWriter
from engine.report.chapters.result_chapters import ResultWriter
from engine.report.tables.table import load_keys_of
from engine.report.typesetting.blocks import Report
from engine.results.map_reader import read_shapes
from engine.results.reader import Results
from engine.summary import Summary

_LINE_TO_FILL_IN = "_" * 24


def compose(results: Results) -> Report:
    """The whole report as blocks, ready to be set. Its figures are not drawn yet."""
    report = _report_with_cover(results.summary)
    shapes = read_shapes(results)
    basis = BasisWriter(results, shapes, report)
    loads = ResultWriter(results, shapes, report)
    decisions = DecisionWriter(results, shapes, report)
    conclusions = ConclusionWriter(results, shapes, report)

    conclusions.summary_of_findings()
    basis.study_area()
    basis.data()
    basis.methods()
    loads.overall_results()
    for layer in results.summary.zones:
        loads.results_by_zone(layer)
    loads.key_areas()
    decisions.two_years()
    loads.validation()
    decisions.calibration()
    decisions.uncertainty()
    decisions.scenarios()
    decisions.plan()
    conclusions.suggested_measures()
    basis.limits()
    report.finish_section()
    return report


def _report_with_cover(summary: Summary) -> Report:
    created = datetime.fromisoformat(summary.created)
    lines = [
        tr("Organisation: {name}", name=summary.organisation or _LINE_TO_FILL_IN),
        tr("Prepared by: {line}", line=_LINE_TO_FILL_IN),
        tr("Reviewed by: {line}", line=_LINE_TO_FILL_IN),
        tr("{year}-{month}-{day}", year=created.year, month=created.month, day=created.day),
    ]
    return Report(summary.name, _subtitle(summary), lines)


def _subtitle(summary: Summary) -> str:
    if summary.totals.soil_loss_t is None:
        return tr("Report on non-point-source loads")
    if load_keys_of(summary, "adsorbed", "export"):
        return tr("Report on soil erosion and non-point-source loads")
    return tr("Report on soil erosion")
