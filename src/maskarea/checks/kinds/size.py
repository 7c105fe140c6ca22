"""`size`: each piece of a layer has a shape, and sides and an area within limits."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial, reduce

from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, number_text
from maskarea.base.tolerances import area_noise
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pieces import Pieces
from maskarea.checks.rule import Found, Judge, Rule, read_contact
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary, PieceRecord, Wants
from maskarea.request.mask_questions import SummaryOf
from maskarea.tech.expression import parse
from maskarea.tiling.operands import LayerMask

_SHAPES = {"rectangle": Quantity.RECTANGLE, "square": Quantity.SQUARE}
_SIDES = {"short": Quantity.SHORT_SIDE, "long": Quantity.LONG_SIDE}


class SizeCheck(Rule):
    KEYS = ("layer", "shape", "short", "long", "max_area", "area_of", "contact")

    def read(self, table: Table) -> None:
        self.layer, self.area_of = table.required_text("layer"), table.text("area_of")
        self.shape, self.contact = table.choice("shape", _SHAPES), read_contact(table) or "edge"
        self.sides = {key: _read_side(table, key) for key in _SIDES if key in table}
        self.max_area = table.size("max_area")
        if not (self.shape or self.sides or self.max_area is not None):
            raise table.fault("it could never fail. Give it shape, short, long or max_area.")
        if self.area_of and (self.max_area is None or self.shape or self.sides):
            raise table.fault("area_of goes with max_area alone. Put the other limits in a rule of their own.")
        short, long = self.sides.get("short"), self.sides.get("long")
        if short and long and long.most is not None and short.least > long.most:
            raise table.fault("short is above long, so the rule could never pass.")

    def start(self, cell_check: CellCheck) -> Judge:
        if self.area_of:
            cell_check.require(self, self.area_of)
        mask = cell_check.required_mask(self, self.layer)
        if self.area_of:
            return partial(self._judge_contents, cell_check, mask, cell_check.mask(self.area_of))
        summary = cell_check.queue.ask(SummaryOf(MaskJob(mask, Wants(contact=self.contact))))

        def judge(wanted: int) -> Found:
            every = counted(summary().pieces.kept, "piece")
            choose = cell_check.request.derived(cell_check.cell).chosen
            if not (
                faulty := [choose(each, mask) for each in self._possible_faults(summary(), cell_check.request.grid)]
            ):
                return Found(f"0 of {every} of another size or shape")
            pieces = Pieces(cell_check, reduce(lambda a, b: a.joined(Operator.OR, b), faulty), self.contact)
            findings = [self._finding(cell_check, piece) for piece in pieces.largest(wanted)]
            return Found(f"{pieces.count:,} of {every} of another size or shape", pieces.count, findings)

        return judge

    def _possible_faults(self, summary: MaskSummary, grid: Fraction) -> Iterator[Criterion]:
        """A criterion for each way that a piece may fail. The summary tells whether any is too large."""
        pieces = summary.pieces
        if not pieces.kept:
            return
        criteria = list(self.sides.values())
        if self.shape:
            criteria.append(Criterion(_SHAPES[self.shape]))
        if self.max_area is not None and pieces.largest * grid**2 > self.max_area:
            criteria.append(Criterion(Quantity.AREA, Fraction(0), self.max_area))
        yield from (each._replace(opposite=True, contact=self.contact).in_units_of(grid) for each in criteria)

    def _finding(self, cell_check: CellCheck, piece: PieceRecord) -> Finding:
        grid, (left, bottom, right, top) = cell_check.request.grid, piece.bounds
        short, long = sorted((Fraction(right - left) * grid, Fraction(top - bottom) * grid))
        area, sides = piece.area * grid**2, {"short": short, "long": long}
        subject = f"A piece of {self.called(cell_check, self.layer)}"
        size = f"{number_text(short)} × {number_text(long)} µm"
        place = partial(Finding, layer=self.layer, bbox=cell_check.units.bbox(piece.bounds))
        for key, allowed in self.sides.items():
            if not _allows(allowed, value := sides[key]):
                limit = allowed.least if value < allowed.least else allowed.most or Fraction(0)
                change = f"{'lengthen' if value < limit else 'shorten'} it by {number_text(abs(limit - value))} µm"
                message = f"{subject} is {size}, and its {key} side must be {_range_text(allowed)}: {change}."
                return place(message=message, value=float(value), limit=float(limit))
        if self.max_area is not None and area > self.max_area:
            message = f"{subject} covers {_excess_text(area, self.max_area)}: split it, or make it smaller."
            return place(message=message, value=float(area), limit=float(self.max_area))
        if area == short * long:
            message = f"{subject} is {size}, and must be a square: make its sides equal."
            return place(message=message, value=float(long), limit=float(short))
        message = f"{subject} covers only {number_text(area)} µm² of its box of {size}: draw it as a {self.shape}."
        return place(message=message, value=float(area), limit=float(short * long))

    def _judge_contents(self, cell_check: CellCheck, mask: LayerMask, held: LayerMask, wanted: int) -> Found:
        """Only a piece that is itself over the limit can hold too much."""
        import shapely

        from maskarea.checks.probes import pieces_of

        assert self.max_area is not None and self.area_of is not None
        grid, choose = cell_check.request.grid, cell_check.request.derived(cell_check.cell).chosen
        large = choose(Criterion(Quantity.AREA, self.max_area / grid**2, contact=self.contact), mask)
        contents = shapely.STRtree(pieces_of(cell_check, held.joined(Operator.AND, large)))
        names = self.called(cell_check, self.layer), self.called(cell_check, self.area_of)
        findings = []
        for piece in pieces_of(cell_check, large, self.contact):
            near = contents.geometries[contents.query(piece)]
            area = Fraction(shapely.area(shapely.intersection(near, piece)).sum()) * grid**2
            if area - self.max_area > area_noise(area, exact=False):
                message = f"A piece of {names[0]} holds {names[1]} of {_excess_text(area, self.max_area)}: split it."
                bbox, limit = cell_check.units.bbox(piece.bounds), float(self.max_area)
                findings.append(Finding(message=message, layer=self.layer, bbox=bbox, value=float(area), limit=limit))
        summary = f"{counted(len(findings), 'piece')} with over {number_text(self.max_area)} µm² of {names[1]}"
        return Found(summary, len(findings), findings[:wanted])


def _read_side(table: Table, key: str) -> Criterion:
    expected = 'a length in µm above 0, or a range in quotes such as "0.2..0.5", "0.2.." or "..0.5"'
    if not isinstance(text := table.values[key], str):
        least = most = table.size(key) or Fraction(0)
    else:
        try:
            _, least, most, *_ = parse(f"with_short_side(a, {text.replace(')', '?')})").argument
        except RequestError:
            raise table.wrong(key, expected) from None
    if most == 0 or (most is None and not least):
        raise table.wrong(key, expected)
    return Criterion(_SIDES[key], least, most)


def _allows(side: Criterion, length: Fraction) -> bool:
    return side.least <= length and (side.most is None or length <= side.most)


def _range_text(side: Criterion) -> str:
    least = number_text(side.least)
    if side.most is None or side.most == side.least:
        return f"{'at least ' * (side.most is None)}{least} µm"
    return f"{f'{least} to' if side.least else 'at most'} {number_text(side.most)} µm"


def _excess_text(area: Fraction, most: Fraction) -> str:
    return f"{number_text(area)} µm², over the maximum of {number_text(most)} µm²"
