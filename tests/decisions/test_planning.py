import functools
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine.decisions.planning.solver import Projects

OPTIONS = [
    {"kind": "convert", "from": "dryland", "to": "forest", "cost_yuan": 300},
    {"kind": "ditch", "cost_yuan": 170},
    {"kind": "wetland", "land": "paddy", "cost_yuan": 40},
    {"kind": "reduce", "source": "pig", "percent": 50, "cost_yuan": 9},
    {"kind": "manure", "source": "pig", "percent": 80, "cost_yuan": 7},
    {"kind": "sewage", "percent": 60, "cost_yuan": 22},
]
# By hand: zone, option, cost, kg of TN, and what it treats.
PROJECTS = [
    (zone, option, *rest)
    for zone, pigs, people in (("西", 1000, 200), ("东", 400, 600))
    for option, rest in enumerate(
        [
            (12 * 300, 12 * 18, {"dry"}),
            (16 * 170, 280 * 0.535, {"dry", "paddy"}),
            (4 * 40, 40 * 0.37, {"paddy"}),
            (pigs / 2 * 9, pigs * 0.25, {"pigs"}),
            (pigs * 7, pigs * 0.4, {"pigs"}),
            (people * 22, people * 1.2, {"people"}),
        ]
    )
]


@functools.cache
def every_plan():
    return list(_plans())


def _plans():
    for count in range(len(PROJECTS) + 1):
        for chosen in itertools.combinations(PROJECTS, count):
            treated = [(each[0], what) for each in chosen for what in each[4]]
            if len(set(treated)) == len(treated):
                yield (
                    sum(each[2] for each in chosen),
                    sum(each[3] for each in chosen),
                    {each[:2] for each in chosen},
                )


@pytest.mark.parametrize(
    "aim",
    [
        {"budget_yuan": 9000},
        {"budget_yuan": 100},
        {"target_percent": 31},
        {"target_percent": 95},
        {"target_percent": 31, "budget_yuan": 9000},
    ],
)
def test_the_plan_is_the_best_of_all_and_its_run_confirms_it(county, aim):
    summary = county.set(plan={"options": OPTIONS, **aim}).run()
    plan, plans = (
        summary["plan"],
        [each for each in every_plan() if each[0] <= aim.get("budget_yuan", np.inf)],
    )
    enough = [each for each in plans if each[1] >= 32.76 * aim.get("target_percent", np.inf)]
    cost, kg, chosen = (
        min(enough, key=lambda each: each[0])
        if enough
        else max(plans, key=lambda each: (each[1], -each[0]))
    )
    assert (
        plan["cost_yuan"],
        1000 * plan["reduction"],
        1000 * plan["confirmed_reduction"],
    ) == approx((cost, kg, kg))
    assert {(each["zone"], each["option"]) for each in plan["projects"]} == chosen
    assert (
        ("target_unreachable" in county.notices)
        == (not plan["reached"])
        == ("target_percent" in aim and not enough)
    )
    for spent, gained in plan["curve"]:
        assert 1000 * gained == approx(
            max(each[1] for each in every_plan() if each[0] <= spent + 1e-6), rel=2e-3
        )
    again = county.set(plan=None, scenarios=[{"name": "存", "measures": plan["measures"]}]).run()
    assert again["scenarios"]["存"]["totals"] == summary["scenarios"][plan["name"]]["totals"]


def test_options_on_other_slopes_go_together_and_converted_land_is_not_treated_again(county):
    county.dem(np.repeat([[300.0], [200], [190], [185], [180], [175]], 8, axis=1))  # two steep rows
    options = [
        {
            "kind": "convert",
            "from": "dryland",
            "to": "forest",
            "min_slope_deg": 20,
            "cost_yuan": 10,
        },
        {"kind": "terrace", "max_slope_deg": 20, "cost_yuan": 5},
        {"kind": "contour", "land": "forest", "cost_yuan": 1},
        {"kind": "sewage", "percent": 50, "cost_yuan": 1},
    ]
    plan = county.set(plan={"load": "sediment", "budget_yuan": 1e6, "options": options}).run()[
        "plan"
    ]
    assert sorted(each["option"] for each in plan["projects"]) == [0, 0, 1, 1]
    assert (plan["reduction"], plan["confirmed_reduction"]) == approx(
        2 * [(16 * 0.9 + 8 * 0.69) / 2], rel=1e-5
    )
    assert "option_unused" in county.notices


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_solver_matches_brute_force(seed):
    random = np.random.default_rng(seed)
    costs, gains = 10 ** random.uniform(3, 8, 9), 10 ** random.uniform(-3, 1, 9)
    pairs = [tuple(random.choice(9, 2, replace=False)) for _ in range(4)]
    allowed = np.array(
        [x for x in itertools.product((0, 1), repeat=9) if all(x[a] + x[b] < 2 for a, b in pairs)]
    )
    projects, budget, target = (
        Projects(costs, gains, pairs),
        costs.sum() * random.random(),
        (allowed @ gains).max() * random.random(),
    )
    assert gains @ projects.best_within(budget).chosen == approx(
        (allowed @ gains)[allowed @ costs <= budget].max()
    )
    assert costs @ projects.least_cost(target).chosen == approx(
        (allowed @ costs)[allowed @ gains >= target].min()
    )


def test_what_a_plan_lacks_is_said(county):
    county.set(plan={"options": OPTIONS}).refused("missing_key")
    assert (
        "单价"
        in county.set(plan={"budget_yuan": 1, "options": [{"kind": "ditch"}]})
        .refused("missing_key")
        .message
    )
    summary = county.set(plan={"budget_yuan": 1, "pollutant": "cod", "options": OPTIONS}).run()
    assert (summary["plan"], "missing_model" in county.notices) == (None, True)
