"""Gates and markers that are no device: a transistor without its well or implant, for one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from maskarea.electrical.faults import CircuitFault, by_cell, in_copies

if TYPE_CHECKING:
    from maskarea.electrical.placed_circuit import PlacedCircuit

_ADVICE = "Look for a missing or stray well, implant or marker, or add the device's model to the technology."


def unexplained_devices(circuit: PlacedCircuit) -> Iterator[CircuitFault]:
    loose = circuit.found.unexplained
    if loose and circuit.closed:  # a closed cell may hold what is missing
        import shapely

        frames = np.array([circuit.instances.bbox(each) for own in circuit.closed.values() for each in own])
        places = np.array([each.bbox for each in loose])
        touching = set(shapely.STRtree(shapely.box(*frames.T)).query(shapely.box(*places.T))[0].tolist())
        loose = [each for at, each in enumerate(loose) if at not in touching]
    yield from by_cell(circuit, [CircuitFault(cause, _ADVICE, [box]) for cause, box in loose])

    entangled = {circuit.instances.cells[each] for each in circuit.extraction.flattened}
    for kind, copies in circuit.closed.items():
        if (alone := circuit.found.cells[kind]) and kind not in entangled:
            boxes = defaultdict(list)
            for cause, box in alone.unexplained:
                boxes[cause].append(box)
            yield from (in_copies(circuit, copies, cause, _ADVICE, own) for cause, own in boxes.items())
