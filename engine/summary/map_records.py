"""The grid of a run, and the rasters and vector layers in its results folder."""

from pydantic import Field

from engine.summary.base import Number, SummaryPart, absent_if_none


class GridRecord(SummaryPart):
    """The grid on which the run was computed."""

    crs: str = Field(description="The name of its coordinate system.")
    cell_m: Number = Field(description="The side of a cell.")
    bounds: list[Number] = Field(
        description="The west, south, east and north edges of the assessed cells, in that system."
    )
    rows: int = Field(description="The number of rows.")
    cols: int = Field(description="The number of columns.")


class RasterClass(SummaryPart):
    """One class of a raster of classes."""

    value: int = Field(description="The value of its cells.")
    name: str = Field(description="The class's name.")
    colour: str = Field(description="Its colour, as `#rrggbb`.")


class RasterRecord(SummaryPart):
    """One raster, with what is needed to draw its legend."""

    file: str = Field(description="Its path within the results folder.")
    title: str = Field(description="Its title.")
    unit: str = Field(description="The unit of its values. May be empty.")
    load: str = Field(description="The key of the load that it adds up to. Empty if it is no load.")
    change_of: str | None = absent_if_none(
        "The key of the load whose change it shows. Absent if it is no raster of change."
    )
    classes: list[RasterClass] | None = absent_if_none(
        "Its classes. Absent for a raster of continuous values."
    )
    min: float | None = absent_if_none(
        "Its least value. Absent for a raster of classes, and if no cell has a value."
    )
    max: float | None = absent_if_none("Its greatest value. Absent whenever `min` is absent.")
    quantiles: list[float] | None = absent_if_none(
        "The 0th, 5th … 100th percentile of a sample of cells; for a load or a change, of the "
        "absolute values other than zero. Empty if the sample is. Absent whenever `min` is absent."
    )


class VectorRecord(SummaryPart):
    """The tables of zones.gpkg."""

    zones: dict[str, str] = Field(description="The table's name, by zone layer that has polygons.")
    streams: str | None = Field(description="The table of streams. Null if there is none.")
