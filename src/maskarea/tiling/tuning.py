"""The sizes of leaves and caches."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """How the work is cut. No result depends on it."""

    leaf_shapes: int = 16384
    leaf_side: int = 0  # a tile no larger than this is a leaf; else tiny leaves would shrink to points along an edge
    reuse: bool = True
    cache_bytes: int = 256 << 20  # for each mask under way
