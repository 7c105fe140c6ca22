"""Makes one fault of all the places where a kind of cell has it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.layout._native import Treatment
from maskarea.layout.instances import instances_and_macros, treatment_table

if TYPE_CHECKING:
    from maskarea.base.units import BBox
    from maskarea.circuit.drawn_devices import DeviceBox
    from maskarea.electrical.placed_circuit import PlacedCircuit


class CircuitFault(NamedTuple):
    cause: str  # a clause, which follows the cell's name
    advice: str
    boxes: Sequence[BBox]  # all its places, in the top cell
    cell: str | None = None  # None for the top cell
    copies: int = 1  # of the cell, that have it
    nets: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()  # for a close-up, if not those of the transistors


def in_copies(
    circuit: PlacedCircuit, copies: Sequence[int], cause: str, advice: str, boxes: Iterable[DeviceBox]
) -> CircuitFault:
    """`boxes` are in the coordinates of the cell that the instances are copies of."""
    boxes, instances = sorted(boxes), circuit.instances
    places = [circuit.placed(instance, box) for instance in copies for box in boxes]
    return CircuitFault(cause, advice, places, instances.cell_names[instances.cells[copies[0]]], len(copies))


def by_cell(circuit: PlacedCircuit, faults: Sequence[CircuitFault]) -> Iterator[CircuitFault]:
    """Joins faults of one place each that have one cause, and lie in one kind of cell or else have one size."""
    if not faults:
        return
    import numpy as np
    import shapely

    extractor = circuit.finder.asker.extractor
    top, library = extractor.setup.cell, extractor.library
    holders = dict.fromkeys((cell for cell in library.cells if circuit.finder.sizes[cell]), Treatment.OPENED)
    _, copies = instances_and_macros(top, library.order, treatment_table(top, holders))
    frames = shapely.box(*np.array([copies.bbox(at) for at in range(len(copies))], float).reshape(-1, 4).T)
    places = shapely.box(*np.array([each.boxes[0] for each in faults], float).T)
    inner, outer = shapely.STRtree(frames).query(places, "covered_by")
    order = np.lexsort((outer, -shapely.area(frames)[outer]))  # so that the smallest cell has the last word
    holder_of = dict(zip(inner[order].tolist(), outer[order].tolist(), strict=True))
    groups = defaultdict(list)
    for at, fault in enumerate(faults):
        left, bottom, right, up = fault.boxes[0]
        cell = copies.cell_names[copies.cells[holder_of[at]]] if at in holder_of else None
        size = () if cell else tuple(sorted([right - left, up - bottom]))
        groups[fault._replace(boxes=size, cell=cell)].append(at)  # type: ignore[arg-type]
    for fault, members in groups.items():
        boxes = sorted(faults[at].boxes[0] for at in members)
        yield fault._replace(boxes=boxes, copies=len(set(map(holder_of.get, members))))
