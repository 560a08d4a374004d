"""The study area: the cells that the models compute on, and their zones."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.problems import AlreadyReportedError, InputError
from engine.inputs.maps.grid import Grid
from engine.inputs.tables.statistics.statistics_reader import Statistics
from engine.project.project import Project, unknown_name_error
from engine.study.area.grid_layout import GridLayouts
from engine.study.area.layout import Layout
from engine.study.area.table_layout import table_layout
from engine.study.area.zones import Zones
from engine.study.common.domain import Domain, GridDomain, TableDomain
from engine.study.common.files import Lazy


@dataclass(frozen=True)
class StudyArea:
    """The grid and the zones. Without maps there is no grid, and the table's rows are the cells."""

    has_grid: bool
    layout: Lazy[Layout[Domain]]
    grid_layout: Lazy[Layout[GridDomain]]  # ready before routing, so without sub-basins
    grid: Lazy[Grid]
    statistics: Lazy[Statistics]
    statistics_layer: str = "zones"  # the zone layer that the table's rows belong to
    rows_are_placed: bool = True  # whether the rows' zones have cells
    is_stated_layer: Callable[[str], bool] = lambda name: False

    def domain(self) -> Domain:
        return self.layout().domain

    def grid_domain(self) -> GridDomain:
        """The domain, for what works only on a grid. An error in a project without maps."""
        return self.grid_layout().domain

    def require_grid(self) -> None:
        self.grid_layout()

    def cells_beyond_grid(self) -> int:
        """How much of the study area the grid does not reach, counted in cells."""
        layout = self.grid_layout()
        return round(float(layout.beyond_grid.area_km2.sum()) / layout.domain.grid.cell_km2)

    def size_is_known(self) -> bool:
        """False for a table that has neither a column of areas nor polygons."""
        domain = self.domain()
        return not isinstance(domain, TableDomain) or domain.has_area

    def require_size(self) -> None:
        if not self.size_is_known():
            self.statistics().column("area")  # raises, naming the column that is missing

    def zone_layers(self) -> dict[str, Zones]:
        return self.layout().zone_layers

    def zones(self, layer: str, setting: tuple[str, ...] = ("zones",)) -> Zones:
        """A zone layer. `setting` is the project key that named it, for the error if it is wrong."""
        layers = self.zone_layers()
        if layer in layers:
            return layers[layer]
        if self.is_stated_layer(layer) or layer == self.statistics_layer:
            raise AlreadyReportedError
        if not layers:
            message = tr("The project has no zone layer {name}.", name=layer)
            raise InputError("missing_input", message, tr("Add it to the inputs."))
        raise unknown_name_error(setting, layer, list(layers))

    def zone_names(self, layer: str | None) -> list[str]:
        """Empty where there is no layer."""
        return self.zones(layer).names if layer else []

    def main_layer(self, stated: str | None, setting: tuple[str, ...]) -> str | None:
        """The zone layer that a setting means: the one stated, else the table's, else the first."""
        if stated:
            self.zones(stated, setting)
            return stated
        layers = self.zone_layers()
        if self.rows_are_placed and self.statistics_layer in layers:
            return self.statistics_layer
        return next(iter(layers), None)


def open_study_area(
    project: Project, layouts: GridLayouts, statistics: Lazy[Statistics]
) -> StudyArea:
    """The study's area part. It is laid out when it is first asked for."""
    settings, files, has_grid = project.settings, layouts.workspace.files, layouts.plan.has_maps
    spec = settings.inputs.statistics
    drawn_layers = [name for name, layer in settings.zones.items() if not layer.delineate]
    statistics_layer = (spec.zones if spec else None) or next(iter(drawn_layers), "zones")

    def lay_out() -> Layout[Domain]:
        if has_grid:
            return layouts.complete(statistics, statistics_layer)
        return table_layout(settings, statistics(), statistics_layer, layouts.workspace)

    def layout() -> Layout[Domain]:
        if not has_grid:
            files.required("statistics", spec)
        return files.once("zones", "layout", lay_out)

    return StudyArea(
        has_grid=has_grid,
        layout=layout,
        grid_layout=layouts.without_subbasins,
        grid=layouts.plan.grid,
        statistics=statistics,
        statistics_layer=statistics_layer,
        rows_are_placed=statistics_layer in settings.zones or not has_grid,
        is_stated_layer=lambda name: name in settings.zones or project.was_dropped(("zones", name)),
    )
