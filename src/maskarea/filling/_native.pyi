from collections.abc import Sequence

from maskarea.base.arrays import Floats, Integers

_Obstacles = list[tuple[Integers, tuple[int, int, int, int]]]

def lattice_sites(
    obstacles: _Obstacles, origin: Sequence[int], pitch: Sequence[int], counts: Sequence[int], most: int
) -> bytes: ...
def packed_sites(
    obstacles: _Obstacles, origin: Sequence[int], grid: int, pitch: Sequence[int], counts: Sequence[int], most: int
) -> bytes: ...
def arrays_of(sites: Integers, pitch: int) -> bytes: ...
def add_areas(sites: Integers, size: Sequence[int], xs: Floats, ys: Floats, areas: Floats) -> None: ...
def pour(
    covered: Floats, room: Floats, capacity: Floats, windows: Integers, needs: Floats, amounts: Floats, levels: Floats
) -> None: ...
