"""The sizes that a shuttle sells, and the findings on a box that is none of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from maskarea.base.numbers import number_text
from maskarea.base.toml_tables import Table
from maskarea.base.units import BBox, Bounds, scaled
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding

SlotSize = tuple[Fraction, Fraction]  # width and height in µm


def read_size(table: Table, key: str) -> SlotSize:
    table.require(key)
    width, height = table.numbers(key, 2) or ()
    if min(width, height) <= 0:
        raise table.wrong(key, "[width, height] in µm, both above 0")
    return width, height


def read_sizes(table: Table) -> dict[str, SlotSize]:
    """The key `sizes`, a table such as { 1x1 = [161, 111.52] }."""
    sizes = table.table("sizes")
    return {name: read_size(sizes, name) for name in sizes}


def size_of(box: Bounds) -> SlotSize:
    return box[2] - box[0], box[3] - box[1]


def size_text(size: SlotSize) -> str:
    return f"{number_text(size[0])} × {number_text(size[1])} µm"


def place_of(cell_check: CellCheck, box: Bounds) -> BBox:
    """A box in µm, as a finding has it."""
    return cell_check.units.bbox(scaled(box, 1 / cell_check.request.grid))


def size_findings(cell_check: CellCheck, box: Bounds, what: str, sizes: Mapping[str, SlotSize]) -> Iterator[Finding]:
    """`box` is in µm."""
    width, height = size = size_of(box)
    if sizes and size not in sizes.values():
        name = min(sizes, key=lambda each: abs(sizes[each][0] - width) + abs(sizes[each][1] - height))
        yield Finding(
            message=f"The {what} is {size_text(size)}, which is none of the sizes allowed. "
            f"The nearest is {name}, {size_text(sizes[name])}.",
            bbox=place_of(cell_check, box),
        )


def origin_findings(cell_check: CellCheck, box: Bounds, what: str) -> Iterator[Finding]:
    if any(box[:2]):
        yield Finding(
            message=f"The lower left corner of the {what} is not at (0, 0): move the layout by "
            f"({number_text(-box[0])}, {number_text(-box[1])}) µm.",
            bbox=place_of(cell_check, (box[0], box[1], box[0], box[1])),
        )
