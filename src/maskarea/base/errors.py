"""The exceptions that maskarea raises on purpose. Each message says what was found and what to do."""

from typing import Any


class MaskareaError(Exception):
    """The base of every maskarea error."""


class ReadError(MaskareaError):
    """A file cannot be opened, or does not hold what its format requires."""


class RequestError(MaskareaError, ValueError):
    """An argument is wrong: an unknown cell or layer, a faulty expression, an absent segment."""


class LimitError(MaskareaError):
    """The work is past one of the limits in docs/formats.md."""


class ClusterError(MaskareaError):
    """A Dask cluster cannot be reached or used."""


class WriteError(MaskareaError):
    """An output file cannot be written. Whatever was at its path is unchanged."""


class EnginesDifferError(MaskareaError):
    """The trees and the skyline gave different results. A sweep gives the place as a box, and its caller in words."""

    def __init__(self, place: Any) -> None:
        super().__init__(place)
        self.place = place

    def __str__(self) -> str:
        return (
            f"the trees and the skyline differ on the boxes in {self.place}. "
            "That is a fault in maskarea, so trust neither figure. Please report it with the layout."
        )
