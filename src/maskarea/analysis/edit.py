"""Applies a list of edits to a layer, and measures it after each."""

from dataclasses import dataclass

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import Number, Units, common_unit
from maskarea.editing.mask import DrawnLayer, Mask
from maskarea.formats.csv.edits import Edit, Fault, Operation
from maskarea.layout.layout import Layout
from maskarea.request.result import Result
from maskarea.tech.technology import Tech


@dataclass(frozen=True, kw_only=True)
class EditStep:
    """The mask after one row."""

    line: int | None  # None before the first
    op: Operation | None
    area_dbu2: Number
    area_um2: float
    components: int
    error: str | None = None  # why the row was refused, which left the mask as it was


@dataclass(frozen=True, kw_only=True)
class EditResult(Result):
    top: str
    layer: str
    name: str | None
    contact: Contact
    exact: bool
    start: EditStep
    steps: tuple[EditStep, ...]


class Editing:
    """A mask under a list of edits. Results are in the layout's database unit, even if an edit needs a finer one."""

    def __init__(self, layout: Layout, layer: str | None, cell: str | None, tech: Tech, contact: Contact) -> None:
        self.layer = DrawnLayer.choose(layout, layer, cell, tech)
        self.dbu = self.layer.request.grid
        self.mask = self.layer.mask(contact, self.dbu)
        self._contact = contact
        self._has_own_grid = layout.format != "CSV"
        self._applied: list[Edit] = []
        self._has_met_flat = False
        self._start = self._step(None, None)

    def result(self, steps: tuple[EditStep, ...], warnings: list[str]) -> EditResult:
        return EditResult(
            top=self.layer.selection.name,
            dbu_um=float(self.layer.selection.dbu),
            warnings=(*self.layer.warnings, *warnings),
            layer=self.layer.choice.key,
            name=self.layer.choice.name,
            contact=self._contact,
            exact=self.mask.exact,
            start=self._start,
            steps=steps,
        )

    def apply(self, edit: Edit | Fault, warnings: list[str]) -> EditStep:
        if isinstance(edit, Fault):
            return self._step(edit.line, None, edit.message)
        try:
            self._check_layer(edit)
            if edit.corners[0] < edit.corners[2] and edit.corners[1] < edit.corners[3]:
                self._make_room(edit, warnings)
                _change(self.mask, edit)
                self._applied.append(edit)
            elif not self._has_met_flat:
                self._has_met_flat = True
                warnings.append(f"A rectangle without area changes nothing (first in line {edit.line} of the edits).")
        except (RequestError, LimitError) as error:
            return self._step(edit.line, edit.op, f"line {edit.line}: {error}")
        return self._step(edit.line, edit.op)

    def _check_layer(self, edit: Edit) -> None:
        choice = self.layer.choice
        if edit.layer not in (None, choice.key, choice.name, *choice.keys):
            raise RequestError(
                f"this edit is on layer {edit.layer}, but the mask is {choice.key}. Give each layer's edits separately."
            )

    def _make_room(self, edit: Edit, warnings: list[str]) -> None:
        """Start again on a finer grid, if the edit needs one."""
        if edit.unit % self.dbu == 0:
            return
        dbu = common_unit([self.dbu, edit.unit])
        mask = self.layer.mask(self._contact, dbu)
        for earlier in self._applied:
            _change(mask, earlier)
        if self._has_own_grid and self.dbu == self.layer.request.grid:
            warnings.append(
                f"Line {edit.line} of the edits is off the layout's grid of {float(self.dbu):g} µm. It is taken as it "
                "is, not rounded."
            )
        self.mask, self.dbu = mask, dbu

    def _step(self, line: int | None, op: Operation | None, error: str | None = None) -> EditStep:
        components = self.mask.component_count  # counting also updates the area, so it comes first
        area, units = self.mask._store.tiles.area(), Units(self.layer.selection.dbu, self.dbu / 2)
        return EditStep(
            line=line,
            op=op,
            area_dbu2=units.area_dbu2(area, self.mask.exact),
            area_um2=units.area_um2(area),
            components=components,
            error=error,
        )


def _change(mask: Mask, edit: Edit) -> None:
    if edit.op == "add":
        mask.add(edit.corners)
    else:
        mask.remove(edit.corners)
