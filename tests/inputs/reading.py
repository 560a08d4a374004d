from engine.core.problems import Problems
from engine.inputs.tables.statistics import read_statistics
from engine.project.input_schema import StatisticsInput


def read(path, own=None, **options):
    problems = Problems()
    with problems.about("inputs.statistics"):
        return read_statistics(path, StatisticsInput(path="", **options), own or {}, problems), [
            p.code for p in problems
        ]
    return None, list(problems)


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "表.csv").write_bytes(text.encode(encoding))
    return tmp_path / "表.csv"
