"""Maps of change: one run's loads less another's."""

from engine.analysis.ledger import Ledger
from engine.analysis.output_maps import MapSpec, MapWriter
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.study.common.cells import Cells


def difference_writer(
    write_map: MapWriter | None, before: Ledger, prefix: str, title: str
) -> MapWriter | None:
    """A writer that takes the later run's maps, and writes `PREFIX_NAME` for each load's change."""
    if write_map is None:
        return None

    def write(spec: MapSpec, cells: Cells, shown: Array) -> None:
        if earlier := before.load_fields.get(spec.load_key):
            change = MapSpec(
                f"{prefix}_{spec.name}",
                tr("{name}: change in {quantity}", name=title, quantity=spec.title),
                spec.unit,
                lambda cells: _change(cells[spec.field], cells[earlier]),
                spec.scale,
                change_of=spec.load_key,
            )
            write_map(change, cells, shown)

    return write


def _change(after: Array, before: Array) -> Array:
    """The difference, set to 0 where it is only rounding."""
    change = after - before
    return change * (abs(change) > 1e-6 * abs(before))
