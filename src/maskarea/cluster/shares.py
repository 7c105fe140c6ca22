"""Which part of the plane each worker of one crew owns, and what it has been given there."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise, starmap
from typing import TYPE_CHECKING, NamedTuple

from maskarea.cluster.crew import Crew
from maskarea.cluster.holding import Holding, Routing
from maskarea.cluster.partition import SAMPLES_PER_SHARE, Partition, share_count
from maskarea.cluster.sources import SourceCell

if TYPE_CHECKING:
    from distributed import Future

SPARE_HALOS_PER_SHARE = 48  # in a share's side. A halo so small costs little, and spares most later jobs a new move


class Scaled(NamedTuple):
    """A source on the jobs' grid."""

    source: SourceCell
    scale: int


class CrewShares:
    def __init__(self, crew: Crew, sources: Iterable[Scaled]) -> None:
        """The shares get about equally many shapes of the largest source. All others are cut in the same places."""
        self.crew, count = crew, share_count(crew.threads)
        source, scale = max(sources, key=lambda each: (not each.source.is_here, each.source.sizes[each.source.cell]))
        points = [(x * scale, y * scale) for x, y in source.samples(SAMPLES_PER_SHARE * count)]
        self.partition = Partition(points, count)
        starts = [count * worker // len(crew.workers) for worker in range(len(crew.workers) + 1)]
        self._owned = list(starmap(range, pairwise(starts)))
        self._owners = [worker for worker, shares in enumerate(self._owned) for _ in shares]
        area = math.prod(max(sides) - min(sides) for sides in zip(*points or [(0, 0)], strict=True))
        self._least_halo = math.isqrt(area // count) // SPARE_HALOS_PER_SHARE
        self._held: dict[Scaled, tuple[int, list[Future[Holding]]]] = {}

    def owner(self, share: int) -> int:
        """Its position in the crew."""
        return self._owners[share]

    def holdings(self, scaled: Scaled, halo: int) -> list[Future[Holding]]:
        """For each worker. The items move at first use, and again if a job needs a wider halo than they came with."""
        had = self._held[scaled][0] if scaled in self._held else -1
        if halo > had:
            self._held.pop(scaled, None)
            (source, scale), halo = scaled, max(halo, 2 * had, self._least_halo)
            cuts = [(axis, at // scale) for axis, at in self.partition.cuts]
            own_halo = halo // scale + 2  # for the rounding of itself and of the cuts
            routing = Routing(cuts, source.boxes, own_halo, self._owned)
            self._held[scaled] = halo, source.move(self.crew, routing)
        return self._held[scaled][1]
