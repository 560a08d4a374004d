"""Helpers for the tests of the statistics table."""

import numpy as np
import openpyxl

from engine.core.problems import Problems
from engine.inputs.tables.statistics.statistics_reader import read_statistics
from engine.project.input_schema import StatisticsInput


def read(path, own=None, **options):
    """The statistics and the codes of their notices; or None and the problems, if refused."""
    problems = Problems()
    with problems.catching("inputs.statistics"):
        spec = StatisticsInput(path="x", **options)
        statistics = read_statistics(
            path if isinstance(path, list) else [path], spec, own or {}, problems
        )
        return statistics, [problem.code for problem in problems]
    return None, list(problems)


def written(tmp_path, text, encoding="utf-8"):
    """The path of a new CSV file with this text."""
    path = tmp_path / "表.csv"
    path.write_bytes(text.encode(encoding))
    return path


def workbook(path, sheets, merges=()):
    """Writes sheets that are given by name, as lists of rows or as lines of CSV. Returns the path."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in (
            [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
        ):
            sheet.append([_typed(cell) for cell in row])
    for cells in merges:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


def _typed(cell):
    """As Excel stores what is typed."""
    try:
        return float(cell) if isinstance(cell, str) else cell
    except ValueError:
        return cell or None


def answer(question, words):
    """The `answers` that the question's button with these words would store."""
    (fix,) = [fix for fix in question.fixes if fix.label.split(" → ")[0].find(words) >= 0]
    return {key[-1]: value for key, value in fix.changes.items()}


def totals(statistics):
    return {source: np.nansum(values) for source, values in statistics.values.items()}


def answered(path, *buttons):
    """The statistics, after the first question of each reading is answered with the next button."""
    answers = {}
    for words in buttons:
        statistics, problems = read(path, answers=answers)
        assert not statistics, f"nothing is asked before {words}"
        answers |= answer(next(each for each in problems if each.level == "error"), words)
    statistics, problems = read(path, answers=answers)
    assert statistics, problems
    return statistics
