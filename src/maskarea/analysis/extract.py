"""A layout's devices, and its netlist as SPICE."""

import os
from collections import Counter
from dataclasses import dataclass

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import BBox
from maskarea.circuit.module import MOST_INSTANCES
from maskarea.connectivity.cells.wiring import Setup
from maskarea.formats.writers.files import check_output
from maskarea.request.request import LayoutSource, Scope, as_contact, as_layout, select_cell
from maskarea.request.result import Result
from maskarea.tech.devices.loading import devices_of
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import make_stack
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

SUFFIXES = (".spice", ".sp", ".spi", ".cir")
MOST_LISTED = 1000


@dataclass(frozen=True, kw_only=True)
class UnexplainedPlace:
    """A gate or a marker that is no device of any model, and so is not in the netlist."""

    cause: str
    bbox: BBox


@dataclass(frozen=True, kw_only=True)
class ExtractResult(Result):
    """It is false if something is unexplained.

    Attributes:
        devices: How many there are of each model, flattened. Each finger counts.
        unexplained: The first 1,000 of `unexplained_count`.
    """

    top: str
    devices: dict[str, int]
    device_count: int
    unexplained: tuple[UnexplainedPlace, ...]
    unexplained_count: int

    def __bool__(self) -> bool:
        return not self.unexplained_count


def extract(
    layout: LayoutSource,
    *,
    tech: Tech,
    out: str | os.PathLike[str] | None = None,
    flat: bool = False,
    cell: str | None = None,
    contact: Contact = "corner",
    threads: int | None = None,
    progress: Progress = None,
) -> ExtractResult:
    """Find the layout's transistors, resistors, capacitors and diodes, and the nets between them.

    Args:
        tech: A preset, or a technology file with devices.
        out: Write the netlist to FILE.spice.
        flat: Write one subcircuit, in place of one for each labelled cell.
        contact: As for `nets`.
        layout, cell, threads, progress: As for `area`.

    Raises:
        RequestError: The technology has no devices.
    """
    from maskarea.devices.spice import write_spice
    from maskarea.devices.subcircuits import Subcircuits

    layout = as_layout(layout, threads)
    if out is not None:
        check_output(out := os.fspath(out), SUFFIXES, [layout.source])
    if (tech := as_technology(tech)) is None:
        raise RequestError("devices need a technology. Give --tech with sky130, ihp-sg13g2, gf180mcu or your own file.")
    if not (process := devices_of(tech)):
        raise RequestError(f"{tech.source} has no devices. Add [[devices.family]] tables, or extend a preset.")
    stack, scope = make_stack(tech).resolve(layout), Scope(threads=threads, progress=progress, tech=tech)
    setup = Setup(layout, select_cell(layout, cell), stack, scope, as_contact(contact))
    found = Subcircuits(setup, leaves_only=flat or out is None)
    counts: Counter[str] = Counter()
    for index, count in found.top.counts.items():
        counts[process.models[index].name] += count
    if out is not None:
        if flat and counts.total() > MOST_INSTANCES:
            raise LimitError(
                f"{layout.source}: a flat netlist would have {counts.total():,} devices, and the limit is "
                f"{MOST_INSTANCES:,}. Leave out --flat."
            )
        write_spice(out, found.top, process, flat=flat)
    return ExtractResult(
        top=setup.cell.name,
        dbu_um=float(setup.cell.dbu),
        warnings=tuple(dict.fromkeys(found.warnings)),
        devices=dict(sorted(counts.items())),
        device_count=counts.total(),
        unexplained=tuple(UnexplainedPlace(cause=cause, bbox=box) for cause, box in found.unexplained[:MOST_LISTED]),
        unexplained_count=len(found.unexplained),
    )
