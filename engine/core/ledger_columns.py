"""The columns of the ledger's two tables. Every total of a run is a group sum of one of them.

`patches` has a row for each patch: all the land that shares every zone and the land-use class.
`export_loads` has a row for each source on each patch.

A column of loads is named by its key in summary.json, such as `soil_loss_t` or `export_tn_t`.
"""

# In `patches`: what tells one patch from another.
LANDUSE = "landuse"  # the class number; 0 is no data
STATE = "state"  # one of the four values below
WITHOUT_CELLS, OUTSIDE, UNASSESSED, ASSESSED = -1, 0, 1, 2
EARLIER_GRADE = "earlier grade #"  # the erosion grade in the first of two years


def zone(layer: str) -> str:
    """The zone number in a layer; 0 is no zone. The `#` keeps it from being taken for a load."""
    return f"zone {layer} #"


def treated_cells(measure_number: int) -> str:
    """Whether the patch meets a measure's conditions of slope, stream distance and polygon."""
    return f"treated cells {measure_number} #"


# In `patches`: what is summed. The areas by erosion grade and slope class go by their keys too.
AREA = "area_km2"  # assessed
UNASSESSED_AREA = "unassessed_km2"
WEIGHTED_SUM, WEIGHT, LEAST, GREATEST = "sum:", "weight:", "min:", "max:"


def weighted_sum(quantity: str) -> str:
    """Σ value × km², of a quantity whose mean is wanted, such as `r` or `slope_deg`."""
    return WEIGHTED_SUM + quantity


def weight(quantity: str) -> str:
    """The km² on which that quantity has a value."""
    return WEIGHT + quantity


def least(quantity: str) -> str:
    return LEAST + quantity


def greatest(quantity: str) -> str:
    return GREATEST + quantity


# Loads in `patches`, in t/a.
SOIL_LOSS = "soil_loss_t"
SEDIMENT = "sediment_t"


def adsorbed(nutrient: str) -> str:
    return f"adsorbed_{nutrient}_t"


# In `export_loads`.
PATCH = "patch"  # the row of `patches`
SOURCE = "source"  # its id, such as `paddy` or `pig`
QUANTITY = "quantity"  # in hm², head or t
ON_MAP = "on_map"  # true if the quantity comes from the map, and false if from the statistics
ALPHA, BETA = "alpha", "beta"  # the rain factor and the terrain factor
CONVERTED = "converted"  # while a scenario is applied: whether a measure has converted this land


def export(pollutant: str) -> str:
    return f"export_{pollutant}_t"


def river(pollutant: str) -> str:
    """The part of the export load that enters the rivers."""
    return f"river_{pollutant}_t"


def equivalent(pollutant: str) -> str:
    return f"equivalent_{pollutant}_m3"


def uncorrected(load: str) -> str:
    """An export or river-entry load before α and β are applied."""
    return f"uncorrected:{load}"


def treated_quantity(measure_number: int) -> str:
    """How much of the row's quantity a measure treats."""
    return f"treated:{measure_number}"


# Loads that are no column, but sums of the columns above.
TOTAL_EQUIVALENT = "equivalent_m3"  # of all pollutants


def combined(nutrient: str) -> str:
    """The dissolved export load plus the adsorbed load."""
    return f"combined_{nutrient}_t"


def is_export_load(name: str) -> bool:
    """Whether a column of `export_loads` holds an export, river-entry or equivalent load."""
    return name.startswith(("export_", "river_", "equivalent_"))


def is_equivalent_of_pollutant(name: str) -> bool:
    return name.startswith("equivalent_") and name.endswith("_m3") and name != TOTAL_EQUIVALENT


def is_additive(name: str) -> bool:
    """Whether a column of `patches` is added up over a group of patches."""
    return name.endswith(("_km2", "_t")) or name.startswith((WEIGHTED_SUM, WEIGHT))
