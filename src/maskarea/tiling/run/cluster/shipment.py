"""What travels to the workers: each layout once, and with each task a short job that refers to the layouts."""

from __future__ import annotations

import io
import pickle
import threading
from collections.abc import Sequence
from typing import Any, Protocol

from maskarea import version
from maskarea.base.errors import ClusterError
from maskarea.layout._native import Store, pack_store, unpack_store
from maskarea.tiling.job import Tuning
from maskarea.tiling.run.jobs import Job


class HasStore(Protocol):
    def store(self) -> Store: ...


class Shipment:
    """A store. It is unpacked on first use, so that a fault shows in a task and not inside Dask's transport."""

    def __init__(self, packed: bytes) -> None:
        self._content: bytes | Store = packed
        self._size = len(packed)
        self._lock = threading.Lock()
        self.kept: dict[str, Any] = {}  # by a worker, for as long as Dask keeps the layout there

    def store(self) -> Store:
        with self._lock:
            if isinstance(self._content, bytes):
                self._content = unpack_store(self._content)
            return self._content

    def __sizeof__(self) -> int:
        return self._size

    def __reduce__(self) -> tuple[type[Shipment], tuple[bytes]]:
        content = self._content
        return Shipment, (content if isinstance(content, bytes) else pack_store(content),)


class SealedJob:
    """A job whose stores are replaced by their positions in a list."""

    def __init__(self, name: str, job: Job[object], tuning: Tuning, stores: Sequence[Store]) -> None:
        class Sealer(pickle.Pickler):
            def persistent_id(self, value: object) -> int | None:
                return stores.index(value) if isinstance(value, Store) else None

        Sealer(pickled := io.BytesIO()).dump(job)
        self.name, self.tuning = name, tuning
        self._pickled = pickled.getvalue()
        self._version = version.VERSION

    def opened(self, shipments: Sequence[HasStore] = ()) -> Job[object]:
        """Without the shipments, it is good for making solvers only."""
        if self._version != version.VERSION:  # the worker joined after the versions were checked
            raise ClusterError(
                f"this is maskarea {self._version}, but a worker has maskarea {version.VERSION}. "
                "Install the same version everywhere."
            )
        job: Job[object] = _Opener(self._pickled, shipments).load()
        return job


class _Opener(pickle.Unpickler):
    """A class made in each call would keep the stores until Python collects cycles."""

    def __init__(self, pickled: bytes, shipments: Sequence[HasStore]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._shipments = shipments

    def persistent_load(self, position: int) -> Store | None:
        return self._shipments[position].store() if self._shipments else None
