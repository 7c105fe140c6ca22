"""What one worker holds of one cell: the items that reach its shares, and the cells that these place."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from maskarea.cluster.partition import TileWindow
from maskarea.layout._native import Role, ShareRouter, Store, add_parcel, pack_store, unpack_store
from maskarea.tiling._native import return_free_memory


class Parcels:
    """Packed items on their way to one worker."""

    def __init__(self, *others: Parcels) -> None:
        self.by_share: dict[int, list[bytes]] = {}
        self.placed: set[int] = {cell for other in others for cell in other.placed}
        for other in others:
            for share, parcels in other.by_share.items():
                self.by_share.setdefault(share, []).extend(parcels)

    def __sizeof__(self) -> int:
        return sum(len(parcel) for parcels in self.by_share.values() for parcel in parcels)


class Routing(NamedTuple):
    """In the half units of the cell that is routed."""

    cuts: list[tuple[int, int]]
    boxes: dict[int, TileWindow]
    halo: int
    owned: Sequence[range]  # the shares of each worker

    def router(self, lone: set[int], deliver: Callable[[int, Parcels], None]) -> ShareRouter:
        """`deliver` gets a worker's position and a few of its items at a time, so nobody holds a second copy of all."""

        def hand_out(by_share: list[tuple[bytes, set[int]]]) -> None:
            for worker, shares in enumerate(self.owned):
                parcels = Parcels()
                parcels.by_share = {share: [by_share[share][0]] for share in shares}
                parcels.placed.update(*(by_share[share][1] for share in shares))
                deliver(worker, parcels)

        return ShareRouter(self.cuts, self.boxes, lone, self.halo, hand_out)


class ShareCells(NamedTuple):
    store: Store
    whole: int  # all items that reach the share or its halo
    guests: int  # those of them that another share counts


class Holding:
    """It is unpacked on first use, so that a fault shows in a task and not inside Dask."""

    def __init__(self, parcels: Parcels, library: bytes) -> None:
        self._content: bytes | Store = library
        self._parcels = parcels.by_share
        self._size = 2 * parcels.__sizeof__() + len(library)
        self._cells: dict[int, tuple[int, int]] = {}
        self._lock = threading.Lock()

    def cells_of(self, share: int) -> ShareCells:
        with self._lock:
            if isinstance(self._content, bytes):
                self._content = unpack_store(self._content)
            store = self._content
            for each in list(self._parcels):
                whole, guests = self._cells[each] = store.new_cell("", Role.GROUP), store.new_cell("", Role.GROUP)
                for parcel in self._parcels.pop(each):
                    add_parcel(store, parcel, whole, guests)
                return_free_memory()
        return ShareCells(store, *self._cells[share])

    def __sizeof__(self) -> int:
        return self._size

    def __getstate__(self) -> dict[str, Any]:
        """Dask also pickles what it spills to disk."""
        with self._lock:
            packed = self._content if isinstance(self._content, bytes) else pack_store(self._content)
            return vars(self) | {"_content": packed, "_lock": None, "_parcels": dict(self._parcels)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
