"""Maps of one run's loads less another's."""

from engine.analysis.ledger import Ledger, MapWriter
from engine.analysis.maps import MapSpec
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.study.cells import Cells


def difference_writer(
    write_map: MapWriter | None, before: Ledger, prefix: str, title: str
) -> MapWriter | None:
    """Takes the later run's maps, and writes `prefix_NAME` for each load among them."""
    if write_map is None:
        return None

    def write(spec: MapSpec, cells: Cells, shown: Array) -> None:
        if earlier := before.fields.get(spec.load_key):
            change = MapSpec(
                f"{prefix}_{spec.name}",
                tr("{name}: change in {quantity}", name=title, quantity=spec.title),
                spec.unit,
                lambda cells: settled(cells[spec.field], cells[earlier]),
                spec.scale,
                change_of=spec.load_key,
            )
            write_map(change, cells, shown)

    return write


def settled(after: Array, before: Array) -> Array:
    """The difference, without what rounding alone leaves."""
    change = after - before
    return change * (abs(change) > 1e-6 * abs(before))
