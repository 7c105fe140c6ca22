"""What every result has."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Result:
    """The public fields of a result are the keys of its command's JSON."""

    top: str | None
    dbu_um: float
    warnings: tuple[str, ...]
