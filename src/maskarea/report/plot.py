"""Draws masks, pieces or changes as PNG or SVG, through matplotlib: a panel for each layer, with axes in µm."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from maskarea.analysis.geometry import check_size
from maskarea.errors import LimitError
from maskarea.names import printable
from maskarea.report.files import replacing, suffix_of
from maskarea.report.plot_marks import Ink, View, dot_small_pieces, draw_pixels, draw_vectors, ring_small_pieces
from maskarea.report.sheets import Role, Sheet

MOST_DRAWN = 30_000_000  # fragments in one picture
MOST_PANELS = 100
_MOST_VECTORS = 20_000  # fragments in one picture; more are drawn as pixels
_DPI = 150
_COLOURS: dict[Role, tuple[str, ...]] = {
    "mask": ("#1f4e8c",),
    "pieces": (
        *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#17becf", "#e377c2"),
        *("#bcbd22", "#8c564b", "#393b79", "#e7ba52", "#00695c", "#ad1457"),
    ),
    "added": ("#0072b2",),  # blue and vermilion stay apart under every colour blindness
    "removed": ("#d55e00",),
}
_RING_SIZES: dict[Role, float] = {"added": 7, "removed": 10}  # unequal, so that a moved shape shows both
_STYLE = {
    "text.parse_math": False,  # names are the user's text
    "font.size": 8,
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "svg.hashsalt": "maskarea",  # the same picture gives the same bytes
}
# Margins in inches. Panels are placed by hand, since matplotlib's layout engines take seconds for dozens of them.
_LEFT, _BELOW, _RIGHT, _ABOVE, _HEADER = 0.7, 0.5, 0.2, 0.42, 0.4
_CHARACTER = 0.07


class _Grid(NamedTuple):
    """Rows and columns of equal panels, in inches."""

    columns: int
    rows: int
    width: float
    height: float

    @property
    def size(self) -> tuple[float, float]:
        return self.columns * (_LEFT + self.width + _RIGHT), self.rows * (_BELOW + self.height + _ABOVE) + _HEADER

    def place(self, index: int) -> tuple[float, float, float, float]:
        """A panel's left, bottom, width and height, as shares of the figure."""
        row, column = divmod(index, self.columns)
        left = column * (_LEFT + self.width + _RIGHT) + _LEFT
        bottom = (self.rows - 1 - row) * (_BELOW + self.height + _ABOVE) + _BELOW
        width, height = self.size
        return left / width, bottom / height, self.width / width, self.height / height


def write_picture(path: str, title: str, sheets: Sequence[Sheet], if_empty: str) -> None:
    if len(sheets) > MOST_PANELS:
        raise LimitError(
            f"drawing {printable(path)} would take {len(sheets):,} panels, and the limit is {MOST_PANELS}. "
            "Ask for less with --layer or --cell."
        )
    geometries = [part for sheet in sheets for part in sheet.parts.values()]
    as_vectors = check_size(geometries, MOST_DRAWN, f"drawing {printable(path)}") <= _MOST_VECTORS
    kind = suffix_of(path)[1:]
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(), replacing(path) as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the character shows as a box
        figure = _figure(sheets, as_vectors) if sheets else _notice(if_empty)
        width, height = figure.get_size_inches()
        heading = _fitted(title, (width - (3.2 if figure.legends else 0.3)) * 0.8)
        figure.text(0.15 / width, 1 - 0.15 / height, heading, fontsize=10, va="top")
        figure.savefig(draft, format=kind, dpi=_DPI, metadata={"Date": None} if kind == "svg" else None)


def _notice(text: str) -> Figure:
    figure = Figure((6, 1.5))
    figure.text(0.5, 0.4, text, ha="center", fontsize=12)
    return figure


def _figure(sheets: Sequence[Sheet], as_vectors: bool) -> Figure:
    frames = [_frame(sheet) for sheet in sheets]
    grid = _arrange(len(sheets), frames[0])
    figure = Figure(grid.size)
    several_cells = len({sheet.cell for sheet in sheets}) > 1
    ringed = False
    for index, (sheet, frame) in enumerate(zip(sheets, frames, strict=True)):
        axes = figure.add_axes(grid.place(index))
        ringed |= _draw(axes, sheet, _view(frame, grid), as_vectors)
        label = f"{sheet.key} {sheet.name}" if sheet.name and sheet.name != sheet.key else sheet.key
        label = _fitted(f"{sheet.cell}: {label}" if several_cells else label, grid.width)
        axes.set_title(f"{label}\n{sheet.caption}", fontsize=8, loc="left", y=1)
        axes.set_xlabel("x (µm)")
        axes.set_ylabel("y (µm)")
        axes.locator_params(nbins=max(3, int(grid.width)))
    if "added" in sheets[0].parts:
        keys: list[Patch | Line2D] = [Patch(color=_COLOURS[role][0], label=role) for role in _RING_SIZES]
        if ringed:
            keys.append(Line2D([], [], color="grey", marker="o", fillstyle="none", linestyle="", label="tiny change"))
        figure.legend(handles=keys, loc="upper right", ncols=len(keys), frameon=False)
    return figure


def _draw(axes: Axes, sheet: Sheet, view: View, as_vectors: bool) -> bool:
    """Return whether any change is ringed."""
    ringed = False
    for role, part in sheet.parts.items():
        if not part.drawing.size:
            continue
        ink = Ink(part.flatten(), float(part.grid), np.array([to_rgb(colour) for colour in _COLOURS[role]]))
        if as_vectors:
            draw_vectors(axes, ink)
        else:
            draw_pixels(axes, ink, view)
        if role in _RING_SIZES:
            ringed |= ring_small_pieces(axes, ink, view, _RING_SIZES[role])
        else:
            dot_small_pieces(axes, ink, view)
    axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="auto")
    return ringed


def _frame(sheet: Sheet) -> tuple[float, ...]:
    part = next(iter(sheet.parts.values()))
    return tuple(float(side * part.grid) for side in part.frame) if part.frame else (0, 0, 1, 1)


def _arrange(count: int, frame: Sequence[float]) -> _Grid:
    """Panels in about the shape of the frame, in a figure a little wider than high."""
    left, bottom, right, top = frame
    shape = min(max((top - bottom) / (right - left), 0.25), 2)
    columns = min(count, math.ceil(math.sqrt(1.4 * count * shape)))
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)
    width = max(2.6, min(8 / math.sqrt(shape), 12 / columns, 9 / shape))
    return _Grid(columns, rows, width, width * shape)


def _view(frame: Sequence[float], grid: _Grid) -> View:
    """The frame with a margin, widened to the panel's shape so that x and y have one scale."""
    left, bottom, right, top = frame
    inch = 1.03 * max((right - left) / grid.width, (top - bottom) / grid.height)
    x, y, across, up = (left + right) / 2, (bottom + top) / 2, inch * grid.width / 2, inch * grid.height / 2
    return View(x - across, y - up, x + across, y + up, inch / _DPI)


def _fitted(text: str, inches: float) -> str:
    text, room = printable(text), int(inches / _CHARACTER)
    return text if len(text) <= room else text[: room - 1] + "…"
