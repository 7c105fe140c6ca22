"""A netlist and a layout, opened down to the same cells."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from maskarea.circuit.drawn_devices import Unexplained
    from maskarea.circuit.netlist import Netlist
    from maskarea.comparison.cell_names import CellNames
    from maskarea.comparison.device_source import LayoutDevices
    from maskarea.comparison.schematic import Schematic
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.wiring import Setup

MOST_NAMED = 5  # names in a message


class Comparands(NamedTuple):
    setup: Setup
    netlist: Netlist
    extraction: Extraction
    cell_names: CellNames
    boxes: tuple[str, ...]  # the layout's cells that were not compared inside
    schematic: Schematic | None = None  # if the technology has devices
    drawn: LayoutDevices | None = None  # if either side has any
    device_count: int = 0  # the netlist's, with those inside its cells
    outputs: Mapping[str, Collection[str]] = {}  # the ports that are declared so, of the top and of the cells
    altered: Sequence[Unexplained] = ()  # where shapes from outside change the devices of an instance
    is_layout: bool = False  # the netlist was made from one
    unknown_cells: Collection[str] = ()  # that neither side defines. Unless they turn out wrong cells, that is an error
    must_connect: Collection[str] = ()
    not_checked: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
