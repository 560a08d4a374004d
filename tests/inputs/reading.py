"""Helpers for the tests of the statistics table."""

from engine.core.problems import Problems
from engine.inputs.tables.statistics import read_statistics
from engine.project.input_schema import StatisticsInput


def read(path, own=None, **options):
    """The statistics and the codes of their notices; or None and the problems, if refused."""
    problems = Problems()
    with problems.catching("inputs.statistics"):
        spec = StatisticsInput(path="", **options)
        statistics = read_statistics(path, spec, own or {}, problems)
        return statistics, [problem.code for problem in problems]
    return None, list(problems)


def written(tmp_path, text, encoding="utf-8"):
    """The path of a new CSV file with this text."""
    path = tmp_path / "表.csv"
    path.write_bytes(text.encode(encoding))
    return path
