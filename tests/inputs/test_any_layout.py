"""However one county is laid out, its true totals are read, or a question leads to them."""

import random

from pytest import approx

from tests.inputs.county_layouts import County
from tests.inputs.reading import read, totals

LAYOUTS = 120


def can_be_answered(files, true_totals, answers):
    """Whether some buttons, pressed one after another, give the true totals."""
    statistics, problems = read(files, answers=answers)
    if statistics:
        return totals(statistics) == approx(true_totals, rel=1e-4)
    errors = [problem for problem in problems if problem.level == "error"]
    buttons = [fix.changes for fix in errors[0].fixes]
    return any(
        can_be_answered(files, true_totals, answers | {key[-1]: value})
        for changes in buttons
        for key, value in changes.items()
        if key[-2] == "answers"
    )


def outcome(seed, folder):
    county = County(random.Random(seed))
    folder.mkdir()
    files = county.write(folder)
    statistics, _ = read(files)
    if statistics:
        return "true" if totals(statistics) == approx(county.totals, rel=1e-4) else "wrong"
    return "asked" if can_be_answered(files, county.totals, {}) else "dead end"


def test_true_totals_or_a_question(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path / str(seed)) for seed in range(LAYOUTS)}
    assert {seed: each for seed, each in outcomes.items() if each in ("wrong", "dead end")} == {}
    assert list(outcomes.values()).count("true") > LAYOUTS / 3  # asking always would pass too
