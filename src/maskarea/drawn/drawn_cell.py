"""What the analyses of single drawn shapes share: how a shape is described, and how the work is run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeVar

from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.units import HALF_UNITS, BBox, PointDbu, Real, as_decimal
from maskarea.layout._native import DrawnShapes, Walker
from maskarea.layout.layout import Layout
from maskarea.request.request import Request, Scope, select_cell
from maskarea.tech.layers import LayerChoice
from maskarea.tiling.run.thread_pool import run_all

Answer = TypeVar("Answer")
Direction = Literal["left", "right", "down", "up"]

HEADINGS = {"left": (0, -1), "right": (0, 1), "down": (1, -1), "up": (1, 1)}  # the axis, and the sense along it
_FARTHEST = 1 << 50  # half units


@dataclass(frozen=True, kw_only=True)
class DrawnShape:
    """One rectangle, polygon or path, where one copy of its cell puts it."""

    layer: str
    name: str | None  # of the layer
    bbox: BBox
    cell: str  # that draws it
    cell_path: tuple[str, ...]  # from the top cell down to `cell`
    cell_origin: PointDbu  # of this copy of `cell`, in the top cell


class DrawnCell:
    """One cell of a layout, whose shapes are looked at one by one. Compiled code has lengths in half units."""

    def __init__(self, layout: Layout, cell: str | None, scope: Scope) -> None:
        self.source = layout.source
        self.cell = select_cell(layout, cell)
        self.request = Request([layout], [self.cell], scope)
        self._layout = layout
        self._threads = scope.threads
        self._progress = scope.progress
        self._names = {choice.key: choice.name for choice in self.request.catalog.every_layer()}
        self.region = self.request.region and [self.halves(side * self.request.grid) for side in self.request.region]

    def drawn_layers(self) -> list[LayerChoice]:
        """The layers asked for, none of which may need a Boolean operation."""
        choices = self.request.choices(self.cell)
        for choice in choices:
            if any(node.children and node.operator != Operator.OR for node in choice.expression.nodes()):
                raise RequestError(
                    f"{choice.key} is made with -, &, ^ or a function, so it has no drawn shapes of its own. "
                    f"Ask for the layers that it is made of: {', '.join(choice.keys)}."
                )
        return choices

    def request_on_own_grid(self) -> Request:
        """Its masks are in the units of the drawn shapes, whatever lengths the scope has."""
        return Request([self._layout], [self.cell], Scope(threads=self._threads))

    def walker(self, keys: Iterable[str]) -> Walker:
        return Walker(self.cell, keys)

    def indices(self, keys: Iterable[str]) -> list[int]:
        return [self.cell.layers[key] for key in keys if key in self.cell.layers]

    def halves(self, microns: Fraction) -> float:
        """Convert a length to half units. It is clamped to the coordinate limit, beyond which no shape lies."""
        dbu = self.cell.dbu
        length = 2 * microns.numerator * dbu.denominator / (microns.denominator * dbu.numerator)
        return float(min(max(length, -_FARTHEST), _FARTHEST))

    def place(self, point: Iterable[Real | str], what: str = "a point") -> tuple[float, float]:
        """A user's x and y in µm, in half units."""
        both = list(point) if isinstance(point, Iterable) and not isinstance(point, str) else []
        if len(both) != 2:
            raise RequestError(f"{what} is x and y in µm, not {point!r}.")
        x, y = (self.halves(as_decimal(each, f"a coordinate of {what}")) for each in both)
        if max(abs(x), abs(y)) == _FARTHEST:
            raise RequestError(f"{what} lies past the coordinate limit of 2^49 database units. Give it in µm.")
        return x, y

    def fields(self, drawn: DrawnShapes, shape: int) -> dict[str, Any]:
        """The keyword arguments for a `DrawnShape` or a subclass."""
        path, layer = drawn.path(shape), drawn.layer(shape)
        return {
            "layer": layer,
            "name": self._names[layer],
            "bbox": HALF_UNITS.bbox(drawn.box(shape)),
            "cell": path[-1][0],
            "cell_path": tuple(step[0] for step in path),
            "cell_origin": HALF_UNITS.point(path[-1][1:3]),
        }

    def described(self, drawn: DrawnShapes, shape: int) -> DrawnShape:
        return DrawnShape(**self.fields(drawn, shape))

    def run(self, jobs: Iterable[Callable[[], Answer]], stage: tuple[float, float] = (0, 1)) -> list[Answer]:
        """Run jobs on other threads, so that Ctrl-C still works. `stage` is their part of the progress bar."""
        progress, (start, end) = self._progress, stage
        return run_all(list(jobs), self._threads, progress and (lambda share: progress(start + (end - start) * share)))
