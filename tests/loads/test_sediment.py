import math

import numpy as np
import pytest
from pytest import approx

from engine.loads.delivery import usda, vanoni
from engine.loads.enrichment import auerswald, swat_enrichment
from tests.support import box, constant, plane


@pytest.fixture
def eroding(case):
    """4 km² that lose 1000 t/km²."""
    return case.landuse(np.ones((20, 20), "u1")).factors()


def test_curves():
    assert vanoni(np.array([79540.5, 1e-6])) == approx([0.1153, 1], abs=5e-5)
    assert usda(np.array([100.0])) == approx([0.34081], abs=1e-5)
    assert swat_enrichment(np.array(3.0602), np.array(262.1)) == approx(4.1295, abs=2e-4)
    assert auerswald(np.array([10, 1e-6, 1e3])) == approx([1.56, 10, 1], abs=1e-4)


@pytest.mark.parametrize(
    ("method", "a", "b"), [("vanoni", 0.4724, -0.125), ("usda", 0.5656, -0.11)]
)
def test_delivery_by_the_whole_area_or_by_drawn_basins(eroding, method, a, b):
    eroding.zones(甲=box(0, 0, 5, 20), 乙=box(5, 0, 15, 20))
    assert eroding.set(sediment__delivery={"method": method}).totals()["sediment_t"] == approx(
        4000 * a * 4**b
    )
    assert eroding.set(sediment__delivery__basins="towns").totals()["sediment_t"] == approx(
        1000 * a + 3000 * a * 3**b
    )


def test_connectivity_on_a_plane(case):
    case.dem(plane(6, 3, 0.1)).factors(c=constant(0.2)).set(
        sediment__delivery="connectivity", terrain__stream_threshold_km2=0.04
    ).run()
    index = [
        math.log10(0.2 * 0.1 * math.sqrt(n * 1e4) / ((5 - n) * 100 / (0.2 * 0.1)))
        for n in (1, 2, 3, 4)
    ]
    by_hand = [0.8 / (1 + math.exp((0.5 - value) / 2)) for value in index] + [0.8, 0.8]
    assert case.map("sediment")[:, 1] / 200 == approx(by_hand, rel=1e-5)


def test_the_edge_is_an_outlet_except_as_invest(case):
    case.dem(plane(3, 3, 0.1)).factors().set(sediment__delivery="connectivity").run()
    assert case.map("sediment")[0, 1] / 1000 == approx(
        0.8 / (1 + math.exp((0.5 - math.log10(0.1 * 100 / 3000)) / 2)), rel=1e-5
    )
    assert case.set(sediment__delivery="invest").totals()["sediment_t"] == 0


@pytest.mark.parametrize(
    ("enrichment", "ratio"),
    [
        ({"method": "constant", "tn": 1.3}, 1.3),
        ({"method": "auerswald"}, 2.53 * 10**-0.21),
        ({"method": "auerswald", "unit": "t/km2", "least": 0}, 2.53 * 1000**-0.21),
        ({"method": "swat", "runoff_mm": 200}, 0.78 * (5 / 2000) ** -0.2468),
    ],
)
def test_adsorbed_load(eroding, enrichment, ratio):
    eroding.set(
        sediment__delivery=constant(0.5),
        adsorbed={"content": {"method": "constant", "tn_g_kg": 2}, "enrichment": enrichment},
    )
    totals = eroding.totals()
    assert totals["adsorbed_tn_t"] == approx(2000 * 2 * ratio / 1000, rel=1e-5)
    assert "adsorbed_tp_t" not in totals


def test_content_by_raster_needs_its_unit(eroding):
    eroding.set(
        inputs__soil_tp={"path": eroding.raster("tp.tif", np.full((4, 4), 400), 500)},
        sediment__delivery=constant(1),
    )
    eroding.set(adsorbed={"content": "raster", "enrichment": {"method": "constant", "tp": 1}})
    eroding.mend(eroding.refused("unit_needed"), 2)
    assert eroding.totals()["adsorbed_tp_t"] == approx(4000 * 0.4 / 1000)


def test_soil_loss_from_the_table_keeps_its_total_on_a_grid(case):
    case.landuse(np.ones((10, 10), "u1")).zones(
        甲=box(0, 0, 3, 10), 乙=box(3, 0, 7, 10)
    ).statistics("乡镇,侵蚀量(t)\n甲,600\n乙,70\n")
    assert case.set(sediment__delivery=constant(0.1)).totals()["sediment_t"] == approx(67)
