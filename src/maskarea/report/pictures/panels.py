"""What all pictures share: a grid of panels with axes in µm, one style, and saving."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maskarea.base.names import printable
from maskarea.report.pictures.plot_marks import View

_DPI = 150
_STYLE = {
    "text.parse_math": False,  # names are the user's text
    "font.size": 8,
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "hatch.linewidth": 0.4,
    "svg.hashsalt": "maskarea",  # the same picture gives the same bytes
}
# Margins in inches. Panels are placed by hand, since matplotlib's layout engines take seconds for dozens of them.
_LEFT, _BELOW, _RIGHT, _ABOVE, _HEADER = 0.7, 0.5, 0.2, 0.42, 0.4
CHARACTER_INCHES = 0.07


class PanelGrid(NamedTuple):
    """Rows and columns of equal panels, in inches."""

    columns: int
    rows: int
    width: float
    height: float
    right: float = _RIGHT  # the margin

    @property
    def size(self) -> tuple[float, float]:
        return self.columns * (_LEFT + self.width + self.right), self.rows * (_BELOW + self.height + _ABOVE) + _HEADER

    def place(self, index: int) -> tuple[float, float, float, float]:
        """A panel's left, bottom, width and height, as shares of the figure."""
        row, column = divmod(index, self.columns)
        left = column * (_LEFT + self.width + self.right) + _LEFT
        bottom = (self.rows - 1 - row) * (_BELOW + self.height + _ABOVE) + _BELOW
        width, height = self.size
        return left / width, bottom / height, self.width / width, self.height / height


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this block."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the character shows as a box
        yield


def save(figure: Figure, title: str, target: Path | BinaryIO, kind: str) -> None:
    width, height = figure.get_size_inches()
    heading = _fitted(title, (width - (3.2 if figure.legends else 0.3)) * 0.8)
    figure.text(0.15 / width, 1 - 0.15 / height, heading, fontsize=10, va="top")
    figure.savefig(target, format=kind, dpi=_DPI, metadata={"Date": None} if kind == "svg" else None)


def notice(text: str) -> Figure:
    figure = Figure((6, 1.5))
    figure.text(0.5, 0.4, text, ha="center", fontsize=12)
    return figure


def name_panel(axes: Axes, grid: PanelGrid, label: str, caption: str) -> None:
    axes.set_title(f"{_fitted(label, grid.width)}\n{caption}", fontsize=8, loc="left", y=1)
    axes.set_xlabel("x (µm)")
    axes.set_ylabel("y (µm)")
    axes.locator_params(nbins=max(3, int(grid.width)))


def arrange(count: int, frame: Sequence[float], group: int = 1) -> PanelGrid:
    """Panels in about the shape of the frame, in a figure a little wider than high. No row parts a group."""
    left, bottom, right, top = frame
    shape = min(max((top - bottom) / (right - left), 0.25), 2)
    columns = min(count, math.ceil(math.sqrt(1.4 * count * shape)))
    rows = math.ceil(count / columns)
    columns = group * math.ceil(count / rows / group)
    rows = math.ceil(count / columns)
    width = max(2.6, min(8 / math.sqrt(shape), 12 / columns, 9 / shape))
    return PanelGrid(columns, rows, width, width * shape)


def view_of(frame: Sequence[float], grid: PanelGrid) -> View:
    """The frame with a margin, widened to the panel's shape so that x and y have one scale."""
    left, bottom, right, top = frame
    inch = 1.03 * max((right - left) / grid.width, (top - bottom) / grid.height)
    x, y, across, up = (left + right) / 2, (bottom + top) / 2, inch * grid.width / 2, inch * grid.height / 2
    return View(x - across, y - up, x + across, y + up, inch / _DPI)


def _fitted(text: str, inches: float) -> str:
    text, room = printable(text), int(inches / CHARACTER_INCHES)
    return text if len(text) <= room else text[: room - 1] + "…"
