"""Every declared quantity can be shown: it has a title, and a unit unless it is a pure number."""

import pytest

from engine.core.quantity_keys import describe
from engine.summary.quantities import Quantities, QuantityKey

PURE_NUMBERS = {"delivery_ratio", "alpha", "beta", "mean_ls", "mean_c", "mean_p"}
DESCRIBED_BY_ITS_SOURCE = {"quantity"}  # hm² of one source, and head of another
DECLARED = {key for key, value in vars(Quantities).items() if isinstance(value, QuantityKey)}


@pytest.mark.parametrize("key", sorted(DECLARED - DESCRIBED_BY_ITS_SOURCE))
def test_a_quantity_has_a_title_and_a_unit(key):
    described = describe(key)
    # An unknown key is its own title; an unknown `x_percent` is titled as a share of `x_t`.
    assert described.title not in ("", key) and "_" not in described.title, (
        f"Add {key} to _TITLES_AND_UNITS in engine/core/quantity_keys.py."
    )
    assert bool(described.unit) != (key in PURE_NUMBERS), (
        f"Either give {key} a unit in engine/core/quantity_keys.py, or list it in PURE_NUMBERS."
    )


def test_the_exceptions_are_declared_quantities():
    assert PURE_NUMBERS | DESCRIBED_BY_ITS_SOURCE <= DECLARED
