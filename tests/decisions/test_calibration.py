import pytest
from pytest import approx

from tests.support import box

BOUNDS = {"low": 0.01, "high": 0.95}


def observe(case, *specs):
    """Observations of what the project now gives."""
    zones = case.run()["zones"]["towns"]
    keys = [f"{load}_t" if load == "sediment" else f"{load}_tn_t" for load, _ in specs]
    observations = [
        {"name": f"{load}{zone}", "load": load, "zones": [zone], "load_t": zones[zone][key]}
        for (load, zone), key in zip(specs, keys, strict=True)
    ]
    return case.set(observations=observations)


def adopt(case):
    for key, value in case.summary["calibration"]["changes"]:
        case.set(**{"__".join(key): value})
    return case.run()


@pytest.mark.parametrize(
    ("planted", "start"),
    [
        ({"method": "constant", "value": 0.23}, {"value": 0.5}),
        ({"method": "vanoni", "basins": "towns", "scale": 0.6}, {"scale": 1.7}),
        ({"method": "connectivity", "max_ratio": 0.35}, {"max_ratio": 0.8}),
    ],
)
def test_a_planted_delivery_ratio_is_recovered(county, planted, start):
    county.zones(西=box(0, 0, 1, 6), 东=box(1, 0, 7, 6)).set(
        sediment__delivery=planted, adsorbed__enrichment={"method": "swat", "runoff_mm": 200}
    )
    ratio = observe(county, ("sediment", "西"), ("adsorbed", "东")).summary["totals"][
        "delivery_ratio"
    ]
    found = county.set(
        sediment__delivery=planted | start, calibration=[{"of": "delivery", **BOUNDS}]
    ).run()["calibration"]
    assert found["parameters"][0]["fitted"] == approx(ratio, rel=1e-5)
    assert [each["before_error_percent"] for each in found["observations"]] == approx(
        [each["error_percent"] for each in county.summary["validation"]], rel=1e-5
    )
    assert [each["error_percent"] for each in adopt(county)["validation"]] == approx(
        [0, 0], abs=1e-3
    )
    for key in start:
        assert county.values["sediment"]["delivery"][key] == approx(planted[key], rel=1e-5)
    assert county.summary["calibration"]["changes"] == []


def test_planted_river_entry_coefficients_are_recovered(county):
    county.set(export__river_entry__tn=0.17, export__sources__pig__river_entry={"tn": 0.42})
    observe(county, ("river", "西"), ("river", "东")).set(
        export__river_entry__tn=0.1, export__sources__pig__river_entry=None
    )
    fits = [{"of": "river_entry", **BOUNDS}, {"of": "river_entry", "source": "猪", **BOUNDS}]
    assert [
        each["fitted"] for each in county.set(calibration=fits).run()["calibration"]["parameters"]
    ] == approx([0.17, 0.42])
    assert "fit_saturated" in county.notices
    assert [each["error_percent"] for each in adopt(county)["validation"]] == approx(
        [0, 0], abs=1e-6
    )


def test_bounds_hold_and_too_many_parameters_are_refused(county):
    observe(county, ("river", "西"), ("sediment", "西")).set(export__river_entry__tn=0.3)
    fit = {"of": "river_entry", "low": 0.2, "high": 0.5}
    found = county.set(calibration=[fit]).run()["calibration"]
    assert (
        found["parameters"][0]["fitted"],
        found["observations"][0]["after_error_percent"],
    ) == approx((0.2, 100))
    assert "fit_at_bound" in county.notices
    county.set(calibration=[fit, fit | {"source": "pig"}]).refused("too_few_observations")


def test_parameters_that_the_observations_cannot_tell_apart_are_not_fitted(county):
    observe(county, ("river", "西"), ("river", "东"))
    county.set(
        calibration=[
            {"of": "river_entry", "source": source, **BOUNDS} for source in ("paddy", "dryland")
        ]
    )
    assert (county.run()["calibration"]["parameters"], "not_fitted" in county.notices) == ([], True)
