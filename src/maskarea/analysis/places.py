"""Names for nets that have no label of the top cell: INSTANCE/PIN, and LAYER@X,Y."""

import re
from collections.abc import Sequence

from maskarea.base.errors import RequestError
from maskarea.base.names import meant, portable
from maskarea.base.suggest import did_you_mean, listed
from maskarea.connectivity.cells.pins import CellLibrary
from maskarea.drawn.conductors import End, find_end
from maskarea.drawn.drawn_cell import DrawnCell
from maskarea.layout.instances import Instances, instances_and_macros, treatment_table
from maskarea.layout.selection import Selection
from maskarea.tech.labels import Label, NetLabels, labels_of
from maskarea.tech.stack import ResolvedStack
from maskarea.tech.technology import Level

_POINT = re.compile(r"@[^/]*$")


def point_of(label: Label, levels: Sequence[Level], cell: Selection) -> str:
    """As LAYER@X,Y."""
    return f"{levels[label.level].name}@{float(label.x * cell.dbu):.15g},{float(label.y * cell.dbu):.15g}"


def named_end(drawn_cell: DrawnCell, stack: ResolvedStack, text: str, net_labels: NetLabels | None = None) -> End:
    """What a user's name for a net stands for: a label of the cell, a net of the netlist, a pin, or a point."""
    cell = drawn_cell.cell
    names = {label.text for label in labels_of(cell, stack)}
    if not isinstance(text, str) or meant(text, names) in names or _POINT.search(text):
        return find_end(drawn_cell, stack, text)
    labels = net_labels(text) if net_labels else []
    instance, _, pin = text.rpartition("/")
    if not labels and instance and (library := CellLibrary(cell, stack)).innermost:
        labels = _pin_labels(cell, library, instance, pin)
    if not labels:
        return find_end(drawn_cell, stack, text)  # which says what there is
    return End(text, [(label.level, (2 * label.x, 2 * label.y)) for label in labels], True)


def _pin_labels(cell: Selection, library: CellLibrary, instance: str, pin: str) -> list[Label]:
    """The labels of a placed cell's pin. An instance goes by its name, or else by CELL@X,Y."""
    lists = instances_and_macros(cell, library.order, treatment_table(cell, library.innermost))
    wanted, found = _plain(instance), []
    for instances in lists:
        for index, name in enumerate(instances.names):
            if any(title and _plain(title) == wanted for title in (name, instances.place_title(index))):
                found.append((instances, index))
    if not found:
        raise RequestError(f"{cell.source}: cell {cell.name} has no instance {instance}.{_hint(lists, instance)}")
    if found[1:]:
        places = listed([instances.place_title(index) for instances, index in found], 4)
        raise RequestError(f"{cell.source}: {len(found):,} instances are named {instance}. Write one of {places}.")
    [(instances, index)] = found
    kind = library.cells[instances.store_cells[instances.cells[index]]]
    for name, labels in zip(kind.pins, kind.labels, strict=True):
        if portable(name) == portable(pin):
            return [Label(text, level, *instances.placed(index, x, y)) for text, level, x, y in labels]
    hint = did_you_mean(pin, kind.pins) or f" Its pins are {listed(kind.pins, 20)}."
    raise RequestError(f"{cell.source}: {instance}, a {kind.name}, has no pin {pin} on the stack.{hint}")


def _hint(lists: Sequence[Instances], instance: str) -> str:
    if names := [name for instances in lists for name in instances.names if name]:
        return did_you_mean(instance, names[:20_000]) or f" It has such as {listed(names[:3])}."
    if not (first := next((instances.title(0) for instances in lists if len(instances)), None)):
        return " It places no cell that has labels on the stack."
    return f" Its placements have no names, so an instance is CELL@X,Y with its origin in µm, as in {first}."


def _plain(name: str) -> str:
    """Tools differ on escapes, and may write the / of a Verilog name as _."""
    return portable(name.replace("\\", "")).strip().replace("/", "_")
