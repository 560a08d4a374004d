"""Tables of what the analysis finds: ranks, key source areas, pollution types and validation."""

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import TitleAndUnit, describe, intensity_key, row_title
from engine.core.vocabulary import GROUPS
from engine.report.tables.table import Row, Table, load_keys, text_column, text_columns
from engine.summary import PollutionTypes, SimulatedLoad, Summary, Validation

_VARIANT_TITLES = {
    "both": msg("With α and β"),
    "alpha": msg("With α alone"),
    "beta": msg("With β alone"),
    "neither": msg("With neither"),
}


def ranks_table(summary: Summary, layer: str) -> Table:
    """Each zone's rank by each load and by its intensity. River entry is left out."""
    zones = list(summary.zones[layer])
    columns = [text_column(summary.layers[layer])]
    rows: list[Row] = [[row_title(zone)] for zone in zones]
    for key in load_keys(summary):
        if key.startswith("river"):
            continue
        ranking = summary.key_areas[key].zones[layer]
        orders = {key: ranking.by_load, intensity_key(key): ranking.by_intensity}
        for ranked_by, order in orders.items():
            if not order:
                continue
            title = tr("Rank in {quantity}", quantity=describe(ranked_by).title)
            columns.append(text_column(title))
            ranks = {zone: rank for rank, zone in enumerate(order, 1)}
            for row, zone in zip(rows, zones, strict=True):
                row.append(ranks.get(zone))
    title = tr("Ranks of {layer}", layer=summary.layers[layer])
    return Table(f"ranks:{layer}", title, columns, rows, layer=layer, zones=zones)


def key_areas_table(summary: Summary) -> Table:
    """The land that yields half of each load, taken by grid cells and by each layer's zones."""
    rows: list[Row] = []
    assessed_km2 = summary.totals.area_km2
    for key in load_keys(summary):
        key_areas = summary.key_areas[key]
        load = describe(key).title
        if cells := key_areas.cells:
            rows.append(
                [load, tr("Grid cells"), cells.half_area_km2, cells.half_area_percent, 50.0, None]
            )
        for layer, ranking in key_areas.zones.items():
            if not ranking.half:
                continue
            area_km2 = ranking.half_area_km2
            area_percent = 100 * area_km2 / assessed_km2 if area_km2 and assessed_km2 else None
            rows.append(
                [
                    load,
                    summary.layers[layer],
                    area_km2,
                    area_percent,
                    ranking.half_load_percent,
                    listed(ranking.half, 30),
                ]
            )
    columns = [
        text_column(tr("Load")),
        text_column(tr("Taken by")),
        TitleAndUnit(tr("Area"), "km²"),
        TitleAndUnit(tr("Share of area"), "%"),
        TitleAndUnit(tr("Share of load"), "%"),
        text_column(tr("Zones")),
    ]
    note = tr(
        "The land that yields half of each load, taking the most intense first; without areas, "
        "the largest loads first."
    )
    return Table("key_areas", tr("Key source areas"), columns, rows, note=note)


def types_table(summary: Summary, types: PollutionTypes) -> Table:
    """Each zone's pollution type, and its shares of load from the groups of sources."""
    rows: list[Row] = []
    zones = []
    for number, pollution_type in enumerate(types.types, 1):
        for zone in pollution_type.zones:
            rows.append([zone, number, pollution_type.name, *types.percent[zone].values()])
            zones.append(zone)
    columns = text_columns(summary.layers[types.layer], tr("Type"), tr("Name"))
    for group in types.types[0].percent:
        columns.append(TitleAndUnit(tr("Share of {load}", load=tr(GROUPS[group])), "%"))
    note = tr(
        "By k-means on the shares of equivalent load; the sum of squares is {value:.2f}.",
        value=types.sum_of_squares,
    )
    title = tr("Pollution types")
    return Table("types", title, columns, rows, layer=types.layer, zones=zones, note=note)


def validation_table(summary: Summary) -> Table:
    """Each observed load beside the simulated one, with and without α and β."""
    has_areas = any(observation.area_km2 is not None for observation in summary.validation)
    rows: list[Row] = []
    for observation in summary.validation:
        for variant, simulated in _variants(observation).items():
            row: Row = [observation.name]
            if has_areas:
                row.append(observation.area_km2)
            row += [describe(observation.quantity).title, variant, observation.observed_t]
            row += [simulated.simulated_t, simulated.error_percent]
            rows.append(row)
    columns = [text_column(tr("Observation"))]
    if has_areas:
        columns.append(describe("area_km2"))
    columns += [
        text_column(tr("Load")),
        text_column(tr("Model")),
        TitleAndUnit(tr("Observed"), "t/a"),
        TitleAndUnit(tr("Simulated"), "t/a"),
        TitleAndUnit(tr("Relative error"), "%"),
    ]
    note = tr("Relative error = (simulated − observed) / observed.")
    return Table("validation", tr("Validation"), columns, rows, note=note)


def _variants(observation: Validation) -> dict[str, SimulatedLoad]:
    """The simulated loads by the title of the model's variant; without α and β there is one."""
    if observation.variants:
        return {tr(_VARIANT_TITLES[name]): load for name, load in observation.variants.items()}
    as_run = SimulatedLoad(
        simulated_t=observation.simulated_t, error_percent=observation.error_percent
    )
    return {tr("As run"): as_run}
