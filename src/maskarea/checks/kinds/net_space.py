"""`net-space`: as `space`, but only for the gaps between two nets, within one net, or between two pieces.

Markers that touch are one fault of `space`, so its faults cannot be sorted by net. It only tells where gaps are short.
The pieces there get colours, such that near pieces have one colour just if they are on one net. The gaps between the
colours, or within each, are then measured like any other.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from fractions import Fraction
from functools import reduce

from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import SCOPE_KEYS, limit_microns, microns, shortfall
from maskarea.checks.findings import Finding
from maskarea.checks.kinds.space import SpaceCheck
from maskarea.checks.net_colours import Conductor, coloured, conductor_of
from maskarea.checks.rule import Found, Judge
from maskarea.spacing.measures import Measure
from maskarea.tiling.operands import LayerMask

_BETWEEN = {"nets": "between two nets", "one net": "within one net", "pieces": "between two pieces"}
_NET_KEYS = ("level", "tap", "other_level", "other_tap")
_MOST_PLACES = 20_000  # with more short gaps than this, listing them takes longer than colouring every piece

_MaskPair = tuple[LayerMask, LayerMask | None]


class NetSpaceCheck(SpaceCheck):
    KEYS = ("layer", "min", "between", "other", "may_overlap", "may_abut", "angle_limit", *_NET_KEYS, *SCOPE_KEYS)
    _masks: _MaskPair | None = None  # in a copy that measures some colours

    def read(self, table: Table) -> None:
        super().read(table)
        self.between = table.choice("between", _BETWEEN) or "nets"
        self.level, self.tap, self.other_level, self.other_tap = map(table.text, _NET_KEYS)
        if self.between == "pieces" and (key := next((key for key in ("other", *_NET_KEYS) if key in table), None)):
            raise table.fault(f'between = "pieces" takes no {key}. It is for the pieces of one layer, on any net.')
        if not self.other and (self.other_level or self.other_tap):
            raise table.fault("other_level and other_tap are for two layers, but the key 'other' is missing.")

    def gap(self, cell_check: CellCheck) -> Measure:
        whole = super().gap(cell_check)
        return whole._replace(first=self._masks[0], second=self._masks[1]) if self._masks else whole

    def start(self, cell_check: CellCheck) -> Judge:
        any_gap, conductors = super().start(cell_check), self._conductors(cell_check)

        def judge(wanted: int) -> Found:
            if not (every := any_gap(0)).total:
                return every
            places = any_gap(every.total).findings if every.total <= _MOST_PLACES else None
            masks = [self._near(cell_check, layer, places) for layer in (self.layer, self.other) if layer]
            colours = coloured(cell_check, masks, conductors, self.limit, all_pieces=self.between == "one net")
            judges = [self._start_on(cell_check, pair) for pair in self._pairs(colours)]
            parts = [each(wanted) for each in judges]
            findings = sorted((each for part in parts for each in part.findings), key=lambda f: (f.value, f.bbox))
            total = sum(part.total for part in parts)
            summary = f"{counted(total, 'place') if total else 'nowhere'} {self.demand()}"
            return every._replace(summary=summary, total=total, findings=findings[:wanted])

        return judge

    def _conductors(self, cell_check: CellCheck) -> list[Conductor] | None:
        if self.between == "pieces":
            return None
        for tap in filter(None, (self.tap, self.other_tap)):
            self.side_layer(cell_check, tap)
        level = self.level or self.layer
        conductors = [conductor_of(cell_check, self.layer, [level], self.tap)]
        if self.other:
            levels = [self.other_level] if self.other_level else [level] if self.other_tap else [self.other, level]
            conductors.append(conductor_of(cell_check, self.other, levels, self.other_tap))
        return conductors

    def _near(self, cell_check: CellCheck, layer: str, places: Sequence[Finding] | None) -> LayerMask:
        """The pieces within the limit of some findings, since `except` or `within` may have trimmed their boxes."""
        if places is None:
            return cell_check.mask(layer)
        import numpy as np

        from maskarea.derived.box import boxes_mask

        grid = cell_check.request.grid
        boxes = np.array([each.bbox for each in places]) * float(cell_check.cell.dbu / grid)
        windows = boxes_mask(2 * (boxes + np.array([-1, -1, 1, 1]) * float(self.limit / grid + 1)).round())
        choose = cell_check.request.derived(cell_check.cell).chosen
        return choose(Criterion(Quantity.TOUCHING, contact=cell_check.contact), cell_check.mask(layer), windows)

    def _pairs(self, colours: Sequence[dict[int, LayerMask]]) -> Iterator[_MaskPair]:
        for colour, mask in colours[0].items():
            if self.between != "one net":
                others = [each for at, each in colours[-1].items() if at > colour or (self.other and at < colour)]
                if others:
                    yield mask, reduce(lambda a, b: a.joined(Operator.OR, b), others)
            elif colour in colours[-1]:
                yield mask, colours[1][colour] if self.other else None

    def _start_on(self, cell_check: CellCheck, masks: _MaskPair) -> Judge:
        part = copy(self)
        part._masks = masks
        return SpaceCheck.start(part, cell_check)

    def least_demand(self) -> str:
        return f"{super().least_demand()} {_BETWEEN[self.between]}"

    def too_little(self, layer: str, other: str, distance: Fraction | None) -> str:
        if distance is None:
            return super().too_little(layer, other, distance)
        layers = f"{layer} and {other}" if self.other else layer
        return (
            f"A gap {_BETWEEN[self.between]} of {layers} is {microns(distance)}, under the minimum of "
            f"{limit_microns(self.limit)}: widen it by {shortfall(self.limit, distance)}"
            f"{', or fill it' * (self.between == 'one net' and not self.other)}."
        )
