"""What methods ask for their data. Each input is opened on first use, and checked once."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.methods import Method, Slot
from engine.core.problems import (
    AlreadyReportedError,
    InputError,
    Key,
    MissingInputError,
    Problems,
    ProblemsError,
)
from engine.core.progress import Progress
from engine.inputs.maps.aligned_raster import Reading
from engine.inputs.maps.code_raster import rim_codes
from engine.inputs.maps.grid import TILE, Grid
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.rain.gauge_record import too_coarse_error
from engine.inputs.tables.known_columns import SOIL_COLUMNS, landuse_columns
from engine.inputs.tables.lookups import Lookup, read_lookup
from engine.inputs.tables.statistics import Statistics, read_statistics
from engine.project.input_schema import input_title
from engine.project.project import Project, has_rasters, unknown_name_error
from engine.study import class_inputs, layout, quantities, rainfall
from engine.study.cells import Field, constant, looked_up
from engine.study.classes import ClassMap
from engine.study.coefficients import UsedValue
from engine.study.files import Files
from engine.study.layout import Layout
from engine.study.site import GridSite, TableSite
from engine.study.zones import Zones

if TYPE_CHECKING:
    from engine.study.relief import Relief
    from engine.terrain.terrain import Terrain

Value = TypeVar("Value")
M = TypeVar("M", bound=Method)


class Study:
    def __init__(
        self,
        project: Project,
        problems: Problems,
        cache: Cache,
        progress: Progress,
        block: int = TILE,
        will_run: bool = False,
    ) -> None:
        self.project, self.settings, self.problems = project, project.settings, problems
        self.cache, self.progress, self.block = cache, progress, block
        self.will_run = will_run  # then routing need not wait for the checks
        self.files = Files(project, problems)
        self.on_grid = has_rasters(project.stated)
        self.dtype: Any = np.float32 if self.on_grid else np.float64
        self.methods: dict[Slot[Method], Method] = {}
        self.used: list[UsedValue] = []
        self.class_values: dict[tuple[str, str, str], float] = {}  # by map, code and column
        self.coverage: dict[str, float] = {}  # the share of the study area, by file
        self.ranges: dict[str, tuple[float, float, str]] = {}  # with their unit, by file
        self.filled: dict[Key, dict[str, Any]] = {}  # tables of the project, with their defaults
        self.heavy_steps: list[Any] = []  # cached functions

    def method(self, slot: Slot[M]) -> M:
        self.methods[slot] = self.files.once(
            slot.subject, "method", lambda: self.project.choose(slot, self.problems)
        )
        return self.methods[slot]  # type: ignore[return-value]

    def before_run(self, compute: Callable[[], Value]) -> Callable[[], Value]:
        """Puts heavy work off until the checks have passed. Call the result to get its value."""
        step = functools.cache(compute)
        self.heavy_steps.append(step)
        return step

    @contextmanager
    def aside(self) -> Iterator[list[Any]]:
        """What is built inside is not the baseline's. Gives its heavy steps, for `holding`."""
        kept = self.used, self.heavy_steps
        self.used, self.heavy_steps = [], []
        try:
            yield self.heavy_steps
        finally:
            self.used, self.heavy_steps = kept

    @contextmanager
    def holding(self, heavy_steps: list[Any]) -> Iterator[None]:
        """Does the steps, and afterwards lets go of their grids."""
        try:
            for done, step in enumerate(heavy_steps, 1):
                step()
                self.progress.advance(done / len(heavy_steps))
            yield
        finally:
            for step in heavy_steps:
                step.cache_clear()

    def sibling(self, project: Project, problems: Problems) -> Study:
        """Another project's study on this one's grid. Its files are listed and closed with these."""
        other = Study(project, problems, self.cache, self.progress, self.block)
        other.files.share(self.files)
        if self.on_grid:
            other.files.once("grid", "grid", lambda: self.grid)
        return other

    def _input(self, name: str, what: str, make: Callable[[], Value]) -> Value:
        self.files.spec(name)
        return self.files.once(f"inputs.{name}", what, make)

    @property
    def grid(self) -> Grid:
        if not self.on_grid:
            raise MissingInputError("dem", input_title("dem"))
        return self.files.once("grid", "grid", lambda: layout.plan(self))

    @property
    def layout(self) -> Layout:
        if not self.on_grid:
            self.files.spec("statistics")
        return self.files.once(
            "zones",
            "layout",
            lambda: (layout.lay_out_grid if self.on_grid else layout.lay_out_table)(self),
        )

    @property
    def ground(self) -> Layout:
        if not self.on_grid:
            raise MissingInputError("dem", input_title("dem"))
        return self.files.once("zones", "ground", lambda: layout.lay_out_ground(self))

    @property
    def grid_site(self) -> GridSite:
        site = self.ground.site
        assert isinstance(site, GridSite)
        return site

    @property
    def has_area(self) -> bool:
        return not isinstance(self.layout.site, TableSite) or self.layout.site.has_area

    def require_area(self) -> None:
        if not self.has_area:
            self.statistics.column("area")

    @property
    def terrain_key(self) -> object:
        from engine.study.relief import dem_layer

        area = layout.area_polygons(self) if self.settings.terrain.as_invest else None
        return (
            self._input("dem", "layer", lambda: dem_layer(self)).key,
            self.settings.terrain.as_invest,
            area and area.key,
        )

    @property
    def terrain(self) -> Terrain:
        from engine.study.relief import dem_layer, load_terrain

        layer = self._input("dem", "layer", lambda: dem_layer(self))
        return self._input(
            "dem",
            "terrain",
            lambda: self.cache.latest(
                "terrain", self.terrain_key, lambda: load_terrain(self, layer)
            ),
        )

    @property
    def relief(self) -> Relief:
        from engine.study.relief import Relief

        return self._input("dem", "relief", lambda: Relief(self))

    def lookup(self, name: str) -> Lookup:
        def read() -> Lookup:
            spec, export = self.files.spec(name), self.settings.export
            own = (
                [p for source in export.sources.values() for p in source.coefficients]
                if export
                else []
            )
            columns = SOIL_COLUMNS if name == "soil" else landuse_columns(own)
            return read_lookup(
                self.files.locate(spec.table) if spec.table else None, spec, columns, self.problems
            )

        return self._input(name, "lookup", read)

    def class_map(self, name: str) -> ClassMap:
        """Also where some codes are unlisted, which `landuse` and `soil` refuse."""
        return self._input(
            name,
            "classes",
            lambda: (class_inputs.open_soil if name == "soil" else class_inputs.open_land_use)(
                self
            ),
        )

    def _listed(self, name: str) -> ClassMap:
        def checked() -> ClassMap:
            found = self.class_map(name)
            if found.unlisted:
                raise class_inputs.unlisted_error(self, name, found)
            return found

        return self._input(name, "listed", checked)

    @property
    def landuse(self) -> ClassMap:
        return self._listed("landuse")

    @property
    def landuse_index(self) -> Field:
        """0 everywhere if the project has no land-use map."""
        return self.landuse.index if self.settings.inputs.landuse else constant(0)

    @property
    def soil(self) -> ClassMap:
        self.grid_site  # noqa: B018  (a soil map alone makes no grid)
        return self._listed("soil")

    @property
    def classed_landuse(self) -> ClassMap:
        """For methods that go by land class: every code in the study area must have one."""
        classless = [
            each.label for each in self.landuse.classes if each.area_km2 and not each.land_class
        ]
        if classless:
            message = tr(
                "These land-use codes have no land class: {codes}.", codes=listed(classless, 40)
            )
            raise InputError(
                "unknown_class",
                message,
                tr("Add a column 地类 to the lookup table, or choose the legend."),
            )
        return self.landuse

    @functools.cached_property
    def _water(self) -> tuple[Field, object]:
        try:
            landuse = self.class_map("landuse")
        except ProblemsError:
            return constant(False), None
        wet = tuple(
            each.land_class == "water" or each.value("c") == each.value("p") == 0
            for each in landuse.classes
        )
        return looked_up(landuse.index, wet, bool, False), (landuse.key, wet)

    @property
    def water(self) -> Field:
        """Where no soil is needed: on water, and on land whose C and P are both 0."""
        return self._water[0]

    @property
    def water_key(self) -> object:
        return self._water[1]

    @property
    def rain(self) -> rainfall.Gauges | rainfall.RainMaps:
        return self._input("rain", "rain", lambda: rainfall.open_rain(self))

    @property
    def rain_maps(self) -> rainfall.RainMaps | None:
        return self.rain if isinstance(self.rain, rainfall.RainMaps) else None

    @property
    def gauges(self) -> rainfall.Gauges:
        if isinstance(self.rain, rainfall.RainMaps):
            raise too_coarse_error(self.rain.file, tr("gauge"))
        return self.rain

    def factor_raster(self, source: RasterSource, factor: str, to_si: float) -> quantities.Quantity:
        of_climate_or_soil = factor in ("r", "k")
        reading = Reading(fill_gaps=of_climate_or_soil, scale=to_si)
        return quantities.open_quantity(
            self, source, reading, can_be_zero=not of_climate_or_soil, soil=factor == "k"
        )

    @property
    def ndvi(self) -> list[tuple[int | None, Field]]:
        self.files.spec("ndvi")
        self.grid_site  # noqa: B018
        return self._input("ndvi", "images", lambda: quantities.open_ndvi(self))

    @property
    def ndvi_in_use(self) -> bool:
        return self.files.has_made("inputs.ndvi", "images")

    def content(self, name: str) -> quantities.Quantity:
        self.files.spec(name)
        self.grid_site  # noqa: B018
        return self._input(name, "content", lambda: quantities.open_content(self, name))

    @property
    def statistics(self) -> Statistics:
        def read() -> Statistics:
            spec, export = self.files.spec("statistics"), self.settings.export
            return read_statistics(
                self.files.locate(spec.path), spec, export.sources if export else {}, self.problems
            )

        return self._input("statistics", "table", read)

    @property
    def statistics_layer(self) -> str:
        spec = self.settings.inputs.statistics
        drawn = (name for name, layer in self.settings.zones.items() if not layer.delineate)
        return (spec.zones if spec else None) or next(drawn, "zones")

    def has_column(self, column_id: str) -> bool:
        return self.settings.inputs.statistics is not None and column_id in self.statistics.values

    def by_zone(self, column_id: str) -> list[float]:
        """A column of the statistics, in the order of their zone layer."""
        values = dict(
            zip(self.statistics.names, self.statistics.column(column_id).tolist(), strict=True)
        )
        return [values.get(name, np.nan) for name in self.zones(self.statistics_layer).names]

    def column(self, column_id: str) -> Field:
        """A column of the statistics as a field. A zone with a blank is not assessed."""
        statistics = self.statistics
        blank = statistics.blank_in(column_id)
        if blank:
            message = tr(
                "{file} has no value in the column {column} for {names}, which are not assessed.",
                file=statistics.table.file,
                column=statistics.table.header(column_id).text,
                names=listed(blank),
            )
            self.problems.warn("missing_value", message, tr("Fill it in."))
        return looked_up(
            self.zones(self.statistics_layer).index, self.by_zone(column_id), self.dtype
        )

    def zones(self, name: str, key: tuple[str, ...] = ("zones",)) -> Zones:
        """`key` is the setting that names the layer."""
        layers = self.layout.zones
        if name in layers:
            return layers[name]
        if (
            name in self.settings.zones
            or name == self.statistics_layer
            or self.project.was_dropped(("zones", name))
        ):
            raise AlreadyReportedError
        if not layers:
            raise InputError(
                "missing_input",
                tr("The project has no zone layer {name}.", name=name),
                tr("Add it to the inputs."),
            )
        raise unknown_name_error(key, name, list(layers))

    def main_layer(self, stated: str | None, key: tuple[str, ...]) -> str | None:
        """The stated layer; else that of the statistics; else the first; None if there is none."""
        if stated:
            self.zones(stated, key)
            return stated
        layers = self.layout.zones
        placed = self.statistics_layer in self.settings.zones or not self.on_grid
        return (
            self.statistics_layer
            if placed and self.statistics_layer in layers
            else next(iter(layers), None)
        )

    def rim_values(self, source: RasterSource) -> list[float]:
        """Undeclared no-data of the layer that bounds the study area where nothing else does."""
        if self.settings.inputs.landuse is None:
            return []
        lookup = self.lookup("landuse")
        return rim_codes(source, lambda code: bool(lookup.rows_of(code)))

    def note_rim(self, source: RasterSource, values: list[float]) -> None:
        if values:
            message = tr(
                "{file}: {values} around its rim is read as no data.",
                file=source.name,
                values=listed(f"{value:g}" for value in values),
            )
            self.problems.warn(
                "rim_nodata",
                message,
                "",
                self.problems.fix(tr("It is real data"), {("nodata",): []}),
            )
