"""One run, as every worker gets it: the jobs without their shapes."""

from __future__ import annotations

import io
import pickle
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from maskarea.cluster.partition import Partition, TileWindow
from maskarea.layout._native import Store
from maskarea.tiling.run.job import Job
from maskarea.tiling.tuning import Tuning


class Assignment(NamedTuple):
    job: Job[object]
    frame: TileWindow  # holds all of its mask
    holdings: list[int | None]  # the position of each operand's, among those of the run; None if it is empty
    counts: bool  # the shares also count its one operand, since the client does not hold that


class Order:
    def __init__(self, assignments: Sequence[Assignment], partition: Partition, tuning: Tuning) -> None:
        self.partition, self.tuning = partition, tuning
        _Sealer(pickled := io.BytesIO()).dump(assignments)
        self._pickled = pickled.getvalue()

    @cached_property
    def assignments(self) -> Sequence[Assignment]:
        """Each store in them is a number, which is all that a solver needs to tell operands apart."""
        opened: Sequence[Assignment] = _Opener(io.BytesIO(self._pickled)).load()
        return opened

    def __sizeof__(self) -> int:
        return len(self._pickled)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "assignments"}


class _Sealer(pickle.Pickler):
    def persistent_id(self, value: object) -> int | None:
        return id(value) if isinstance(value, Store) else None


class _Opener(pickle.Unpickler):
    def persistent_load(self, number: int) -> int:
        return number
