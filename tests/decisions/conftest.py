import numpy as np
import pytest

from tests.support import box, plane

TABLE = "代码,名称,地类,C,P\n1,旱地,旱地,0.2,0.5\n2,林地,林地,0.01,1\n3,水田,水田,0.1,0.1\n4,村庄,建设用地,0.1,1\n5,草地,草地,0.04,1\n"
COEFFICIENTS = {
    "dryland": (20, 2),
    "forest": (2, 0.2),
    "paddy": (10, 1),
    "built": (5, 0.5),
    "grass": (4, 0.4),
    "pig": (0.5, 0.2),
    "cattle": (6, 1),
    "people": (2, 0.1),
}


@pytest.fixture
def county(case):
    """Two townships of 6 × 4 cells of 1 hm², each with 12 of dry farmland and 4 of the other three.

    A hm² loses 10 C P t of soil; half is delivered, and carries 2 kg of N and 1 kg of P a tonne.
    """
    case.dem(plane(6, 8, 0.1)).landuse(np.repeat([[1], [1], [1], [2], [3], [4]], 8, axis=1), TABLE)
    case.zones(西=box(0, 0, 4, 6), 东=box(4, 0, 4, 6)).factors(c="landuse", p="landuse")
    case.statistics("乡镇,猪(头),牛(头),农村人口(人)\n西,1000,50,200\n东,400,10,600\n")
    return case.set(
        sediment={"delivery": {"method": "constant", "value": 0.5}},
        adsorbed={
            "content": {"method": "constant", "tn_g_kg": 1, "tp_g_kg": 0.5},
            "enrichment": {"method": "constant", "tn": 2, "tp": 2},
        },
        export={
            "sources": {
                name: {"coefficients": {"tn": tn, "tp": tp}}
                for name, (tn, tp) in COEFFICIENTS.items()
            },
            "river_entry": {"tn": 0.1, "tp": 0.05},
            "water_class": "III",
        },
    )
