"""What every result has."""

import os
from dataclasses import dataclass
from typing import Any

from maskarea.base.layer_keys import ByLayer
from maskarea.request import presenter
from maskarea.request.scene import Pictured


@dataclass(frozen=True, kw_only=True)
class Result(Pictured):
    """The public fields of a result are the keys of its command's JSON."""

    top: str | None
    dbu_um: float
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        if type(layers := getattr(self, "layers", None)) is dict:
            object.__setattr__(self, "layers", ByLayer(layers))

    def plot(self, path: str | os.PathLike[str] | None = None, *, net: str | None = None) -> Any:
        """Draw the picture of `--plot`, and return it for a notebook to show.

        Args:
            path: Also save it, as FILE.png or FILE.svg.
            net: For the result of `nets`, the label of the net to draw.
        """
        return presenter.load().plot(self, path, net)

    def write(self, path: str | os.PathLike[str], *, net: str | None = None) -> None:
        """Write a file whose suffix gives its format.

        That is .json or .csv; .gds or .oas, as with `--out`; or for `check` .html, .md, .lyrdb or JUnit's .xml.
        `net` is as for `plot`.
        """
        presenter.load().write(self, path, net)

    def _repr_html_(self) -> str:
        return presenter.load().as_html(self)

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the figures, but cannot run the analysis again to draw. See replay.py."""
        return {name: value for name, value in vars(self).items() if name != "_replay"}
