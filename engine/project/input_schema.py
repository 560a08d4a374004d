"""How a project names its files, and what it says about reading them."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from engine.core.i18n import msg, tr
from engine.core.settings import REQUIRED, Settings, setting
from engine.core.toml_types import TomlValue

LEGENDS = {
    "clcd": "CLCD",
    "globeland30": "GlobeLand30 / FROM-GLC10",
    "worldcover": "ESA WorldCover",
    "esri": "Esri 10 m",
    "glc_fcs30": "GLC_FCS30",
    "cnlucc": "CNLUCC",
    "swat": "SWAT",
    "third_survey": msg("Third National Land Survey"),
}
INTERPOLATIONS = {
    "idw": msg("Inverse distance (IDW)"),
    "thiessen": msg("Thiessen polygons"),
    "kriging": msg("Ordinary kriging"),
}
RAIN_UNITS = {
    "mm": "mm",
    "0.1mm": "0.1 mm",
    "cm": "cm",
    "m": "m",
    "inch": msg("inches"),
    "0.01mm": "0.01 mm",
    "0.001mm": "0.001 mm",
}
RAIN_RATES = {
    "total": msg("They are totals of their periods"),
    "month": msg("They are means per month"),
    "day": msg("They are means per day"),
    "hour": msg("They are means per hour"),
    "second": msg("They are means per second"),
}
PERIODS = {
    "months": msg("Months"),
    "years": msg("Whole years"),
    "seasons": msg("The four seasons"),
    "dated": msg("The months that the file says"),
}
NDVI_COMBINATIONS = {
    "by_rain": msg("Weight the dates by their erosive rain"),
    "mean": msg("Use the mean of the dates"),
    "max": msg("Use the greatest NDVI of the dates"),
}
STATIONS_KEY = ("inputs", "rain", "stations_table")
_ENCODINGS = {"utf-8": "UTF-8", "gb18030": "GBK / GB18030", "utf-16": "UTF-16"}


def as_list(value: TomlValue) -> list[TomlValue]:
    """Lets the project give a single value where a list is expected."""
    return value if isinstance(value, list) else [value]


def _as_text(value: TomlValue) -> TomlValue:
    """Lets the project give a name such as 2020 without quotes."""
    return str(value) if type(value) is int else value


def _as_paths(value: TomlValue) -> list[TomlValue]:
    return as_list(value) if value else []


Text = Annotated[str, BeforeValidator(_as_text)]
Paths = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]
Years = Annotated[list[int], BeforeValidator(as_list)]
Numbers = Annotated[list[float], BeforeValidator(as_list)]


class Located(Settings):
    """The keys of any input that has coordinates."""

    crs: Text | None = setting(None, "Coordinate system, if the file's is wrong", advanced=True)
    layer: str | None = setting(None, "Layer or variable in the file", advanced=True)
    skip: list[Text] = setting([], "Files of its folder or archive to leave out", advanced=True)
    as_one: bool = setting(False, "Its files are one map, though they disagree", advanced=True)


class RasterInput(Located):
    """A raster, as one file or as several tiles."""

    path: Paths = setting(REQUIRED, "File", kind="raster")
    band: int | None = setting(None, "Band", ge=1, advanced=True)
    nodata: Numbers | None = setting(None, "Further values that mean no data", advanced=True)


class CellCorrection(Settings):
    """A cell that is read otherwise than the file has it."""

    was: Text = setting("", "What the file has")
    now: Text = setting("", "What is read")
    row: Text = setting("", "A digest of its row, by which that is found again")


def _as_address(address: str) -> str:
    if not re.fullmatch(r"[A-Z]{1,3}[1-9]\d{0,6}", address):
        raise ValueError(tr("A cell is named by its column and row, such as B5."))
    return address


class SheetLayout(Settings):
    """What the user has said of one sheet, by clicking on it in the window."""

    used: bool = setting(True, "Read this sheet")
    turned: bool | None = setting(None, "Zones or codes are columns")
    header_rows: Annotated[list[int], BeforeValidator(as_list)] = setting(
        [], "First and last row of the header"
    )
    header_words: Text = setting("", "First words of those rows, by which they are found again")
    rows: dict[str, bool] = setting({}, "Rows counted or left out by hand", kind="hidden")
    unused_columns: list[Text] = setting([], "Columns left out by hand", kind="hidden")
    rain_units: dict[str, str] = setting({}, "Units of single columns of rain", kind="hidden")
    cells: dict[Annotated[str, AfterValidator(_as_address)], CellCorrection] = setting(
        {}, "Cells corrected by hand", kind="hidden"
    )


class TableOptions(Settings):
    """How to read a table, where that cannot be told from the file."""

    sheet: Text | None = setting(None, "Sheet", advanced=True)
    encoding: str | None = setting(None, "Text encoding", suggestions=_ENCODINGS, advanced=True)
    columns: dict[str, Text] = setting({}, "Columns mapped by hand", kind="hidden")
    units: dict[str, str] = setting({}, "Units of columns", kind="hidden")
    sheets: dict[str, SheetLayout] = setting({}, "Layout of each sheet", kind="hidden")
    answers: dict[str, Text] = setting({}, "Answers to questions", kind="hidden")

    def layout_of(self, sheet_key: str) -> SheetLayout:
        return self.sheets.get(sheet_key, SheetLayout())


class DemInput(RasterInput):
    """The digital elevation model."""

    unit: str | None = setting(
        None,
        "Unit of height (blank: the file's, or m)",
        options={"m": "m", "dm": "dm", "cm": "cm", "ft": "ft"},
    )
    drop_spikes: bool = setting(False, "Read spikes and pits as no data", advanced=True)


class NdviImage(RasterInput):
    """One of several NDVI images, with the month that it shows."""

    month: int = setting(REQUIRED, "Month", ge=1, le=12)


class NdviInput(RasterInput):
    """NDVI, as one raster or as images of several dates."""

    path: Paths = setting([], "File", kind="raster")
    images: list[NdviImage] = setting([], "Images of several dates", kind="hidden")
    scale: float | None = setting(None, "NDVI = value × scale + offset: scale", gt=0)
    offset: float = setting(0.0, "NDVI = value × scale + offset: offset", ge=-1, le=1)
    years: Years = setting([], "First and last year")
    combine: str = setting("by_rain", "With several dates", options=NDVI_COMBINATIONS)
    periods: str | None = setting(None, "The images are of", options=PERIODS, advanced=True)


class ContentInput(RasterInput):
    """A raster of a share of the soil's mass."""

    unit: str | None = setting(
        None,
        "Unit of the values",
        options={
            "%": "%",
            "g/kg": "g/kg",
            "dg/kg": msg("dg/kg (SoilGrids carbon)"),
            "cg/kg": msg("cg/kg (SoilGrids nitrogen)"),
            "mg/kg": "mg/kg",
        },
    )


class CarbonInput(ContentInput):
    """Organic carbon, which Chinese surveys give as organic matter."""

    is_organic_matter: bool | None = setting(None, "It holds organic matter, which is ÷ 1.724")


class ClassInput(RasterInput, TableOptions):
    """A raster or polygons of class codes, with what is known of each code."""

    path: Paths = setting(REQUIRED, "File", kind="map")
    table: str | None = setting(None, "Lookup table", kind="table")
    code_field: str | None = setting(None, "Field with the code")
    skip_codes: list[Text] = setting([], "Codes to leave unassessed", advanced=True)
    classes: dict[str, dict[str, float | str]] = setting({}, "Values per code", kind="hidden")


class LanduseInput(ClassInput):
    """Land use, whose codes may follow a built-in legend."""

    legend: str | None = setting(None, "Built-in legend", options=LEGENDS)


class RainInput(Located, TableOptions):
    """Rain, as gauge records or as rasters of means."""

    path: Paths = setting(REQUIRED, "File", kind="table")
    stations: str | None = setting(None, "Gauge positions", kind="table")
    stations_table: TableOptions = setting(
        TableOptions(), "How to read the gauge positions", kind="hidden"
    )
    years: Years = setting([], "First and last year")
    interpolation: str = setting("idw", "Interpolation", options=INTERPOLATIONS)
    unit: str | None = setting(None, "Unit of rain", options=RAIN_UNITS)
    blank_is_dry: bool = setting(False, "A blank day means no rain")
    variogram: str = setting(
        "linear",
        "Kriging variogram",
        options={"linear": msg("Linear"), "spherical": msg("Spherical")},
        advanced=True,
    )
    range_km: float = setting(
        50.0, "Range of the spherical variogram", unit="km", gt=0, advanced=True
    )
    is_confirmed: bool = setting(
        False, "Its rasters are right, though they look odd", advanced=True
    )
    rate: str | None = setting(None, "The rasters' values", options=RAIN_RATES, advanced=True)
    periods: str | None = setting(None, "The images are of", options=PERIODS, advanced=True)
    nodata: Numbers | None = setting(None, "Further values that mean no data", advanced=True)


class StatisticsInput(TableOptions):
    """The statistics, with a row per zone, in one file or in several."""

    path: Paths = setting(REQUIRED, "File", kind="table")
    zones: str | None = setting(None, "Zone layer that the rows belong to", kind="zones")
    names: dict[str, Text] = setting({}, "Row names matched by hand", kind="hidden")
    prefer_townships: bool = setting(False, "Under regions, the townships are the zones")


class PolygonInput(Located):
    """A layer of polygons or lines, in one file or in several."""

    path: Paths = setting(REQUIRED, "File", kind="polygons")
    encoding: str | None = setting(None, "Text encoding", suggestions=_ENCODINGS, advanced=True)


class BoundingInput(PolygonInput):
    """Polygons that may bound the study area."""

    is_proposed: bool = setting(
        False, "Proposed by the program, and not yet confirmed", kind="hidden"
    )


class BoundaryInput(BoundingInput):
    """The outline of the study area."""

    only: list[Text] = setting([], "Use only the polygons of these names", advanced=True)


class ZoneLayer(BoundingInput, TableOptions):
    """Polygons, a raster of zone numbers, or sub-basins delineated from the DEM."""

    path: Annotated[list[str], BeforeValidator(_as_paths)] = setting([], "File", kind="map")
    name_field: str | None = setting(None, "Field with the name")
    title: str | None = setting(None, "Title in tables")
    delineate: str | None = setting(
        None,
        "Delineate from the DEM",
        options={"threshold": msg("By area threshold"), "outlets": msg("From outlet points")},
    )
    threshold_km2: float = setting(10.0, "Area that starts a sub-basin", unit="km²", gt=0)
    snap_m: float = setting(
        500.0, "Farthest move of an outlet to a stream", unit="m", ge=0, le=20000
    )


class Inputs(Settings):
    """The [inputs] section: every file that a project can have, apart from its zones."""

    dem: DemInput | None = setting(None, "DEM")
    landuse: LanduseInput | None = setting(None, "Land use")
    soil: ClassInput | None = setting(None, "Soil types")
    rain: RainInput | None = setting(None, "Rain")
    ndvi: NdviInput | None = setting(None, "NDVI")
    statistics: StatisticsInput | None = setting(None, "Statistics table")
    boundary: BoundaryInput | None = setting(None, "Study area boundary")
    rivers: PolygonInput | None = setting(None, "Rivers")
    soil_tn: ContentInput | None = setting(None, "Soil nitrogen raster")
    soil_tp: ContentInput | None = setting(None, "Soil phosphorus raster")
    sand: ContentInput | None = setting(None, "Sand raster")
    silt: ContentInput | None = setting(None, "Silt raster")
    clay: ContentInput | None = setting(None, "Clay raster")
    carbon: CarbonInput | None = setting(None, "Organic carbon raster")


def input_title(name: str) -> str:
    """The title of an input such as "dem", in the user's language."""
    return tr(Inputs.model_fields[name].title or name)


def raster_settings(spec: RainInput | ZoneLayer) -> RasterInput:
    """What an input that may be a raster, among other things, says of reading one."""
    shared = RasterInput.model_fields.keys() & type(spec).model_fields.keys()
    return RasterInput(**{name: getattr(spec, name) for name in shared})
