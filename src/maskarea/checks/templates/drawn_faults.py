"""Holds a layout's supply straps and pin shapes to a template."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from maskarea.base.expression import Operator
from maskarea.base.numbers import counted
from maskarea.base.units import Bounds, scaled
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.slot_sizes import place_of
from maskarea.checks.templates.lef_faults import strap_advice
from maskarea.checks.templates.reading import Straps, TemplatePin
from maskarea.checks.wired import label_box
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.request.mask_questions import SummaryOf
from maskarea.request.request import box_mask
from maskarea.tech.labels import Label

_MOST_GAPS = 10_000  # beside one strap

Pending = Callable[[], Iterator[Finding]]


def ask_pin_shapes(cell_check: CellCheck, pins: Sequence[TemplatePin]) -> Pending:
    """Each pin must be drawn on its `pin_layer` too."""
    asked = [(pin, _ask_bare(cell_check, pin.box, pin.pin_layer)) for pin in pins if pin.pin_layer]
    return lambda: (
        Finding(
            message=f"The pin {pin.name} is not all drawn on {pin.pin_layer}: add its rectangle there.",
            layer=pin.pin_layer,
            bbox=place_of(cell_check, pin.box),
            nets=(pin.name,),
        )
        for pin, bare in asked
        if bare().area
    )


def ask_straps(cell_check: CellCheck, straps: Straps, labels: Sequence[Label], tile: Bounds) -> Pending:
    """Without a LEF, the labels on the straps' layer say where they are. Each supply needs one."""
    dbu, grid = cell_check.cell.dbu, cell_check.request.grid
    layer = f"({straps.layer}) & ({straps.pin_layer})" if straps.pin_layer else straps.layer

    def ask(label: Label) -> Callable[[], MaskSummary]:
        x, width = label.x * dbu, straps.min_width
        return _ask_bare(cell_check, (x - width, tile[1] + straps.max_gap, x + width, tile[3] - straps.max_gap), layer)

    def is_on_a_strap(label: Label, beside: MaskSummary) -> bool:
        """Whether the gaps in the metal leave a wide enough column through the label."""
        x, width = label.x * dbu / grid, straps.min_width / grid
        spans = [(gap.bounds[0], gap.bounds[2]) for gap in beside.largest]
        if beside.pieces.kept > len(spans) or any(left < x < right for left, right in spans):
            return False
        left = max((right for _, right in spans if right <= x), default=x - width)
        return min((left for left, _ in spans if left >= x), default=x + width) - left >= width

    asked = {names: [(each, ask(each)) for each in labels if each.text in names] for names in straps.supplies}

    def findings() -> Iterator[Finding]:
        for names, own in asked.items():
            if not any(is_on_a_strap(label, beside()) for label, beside in own):
                has = f"{counted(len(own), 'label')} on {straps.layer}" + ", but no strap" * bool(own)
                also = f" Draw it on {straps.pin_layer} too." if straps.pin_layer else ""
                yield Finding(
                    message=f"The supply {' or '.join(names)} has {has}. {strap_advice(straps)}{also}",
                    layer=straps.layer,
                    bbox=label_box(own[0][0]) if own else None,
                    nets=(own[0][0].text,) if own else names[:1],
                )

    return findings


def _ask_bare(cell_check: CellCheck, box: Bounds, layer: str) -> Callable[[], MaskSummary]:
    """What a layer leaves of a box in µm."""
    bounds = scaled(box, 1 / cell_check.request.grid)
    mask = box_mask(bounds).joined(Operator.NOT, cell_check.mask(layer))
    return cell_check.queue.ask(SummaryOf(MaskJob(mask, Wants(contact="edge", listed=_MOST_GAPS), bounds)))
