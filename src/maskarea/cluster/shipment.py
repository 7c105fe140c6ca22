"""What travels to the workers: each layout once, and with each task a short job that refers to the layouts."""

from __future__ import annotations

import io
import pickle
import threading
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from maskarea import version
from maskarea.base.errors import ClusterError
from maskarea.layout._native import Store, pack_store, unpack_store
from maskarea.tiling.run.job import Cargo, Job
from maskarea.tiling.tuning import Tuning

Load = Store | Cargo


class HasLoad(Protocol):
    def load(self) -> Load: ...


class Shipment:
    """A store or other cargo. It is unpacked on first use, so that a fault shows in a task and not inside Dask."""

    def __init__(self, unpack: Callable[[bytes], Load], packed: bytes) -> None:
        self._unpack = unpack
        self._content: bytes | Load = packed
        self._size = len(packed)
        self._lock = threading.Lock()
        self.kept: dict[str, Any] = {}  # by a worker, for as long as Dask keeps the layout there

    @staticmethod
    def of(load: Load) -> Shipment:
        return Shipment(*_packed(load))

    def load(self) -> Load:
        with self._lock:
            if isinstance(self._content, bytes):
                self._content = self._unpack(self._content)
            return self._content

    def __sizeof__(self) -> int:
        return self._size

    def __reduce__(self) -> tuple[type[Shipment], tuple[Callable[[bytes], Load], bytes]]:
        content = self._content
        return Shipment, (self._unpack, content) if isinstance(content, bytes) else _packed(content)


def _packed(load: Load) -> tuple[Callable[[bytes], Load], bytes]:
    return (unpack_store, pack_store(load)) if isinstance(load, Store) else (pickle.loads, pickle.dumps(load))


class SealedJob:
    """A job whose stores and cargo are replaced by their positions in a list."""

    def __init__(self, job: Job[object], tuning: Tuning, loads: list[Load]) -> None:
        """Whatever the job has and `loads` lacks is added to that list."""

        class Sealer(pickle.Pickler):
            def persistent_id(self, value: object) -> int | None:
                if not isinstance(value, Store | Cargo):
                    return None
                if value not in loads:
                    loads.append(value)
                return loads.index(value)

        Sealer(pickled := io.BytesIO()).dump(job)
        self.tuning = tuning
        self._pickled = pickled.getvalue()
        self._version = version.VERSION

    def opened(self, shipments: Sequence[HasLoad] = ()) -> Job[object]:
        """Without the shipments, it is good only for making solvers that join."""
        if self._version != version.VERSION:  # the worker joined after the versions were checked
            raise ClusterError(
                f"this is maskarea {self._version}, but a worker has maskarea {version.VERSION}. "
                "Install the same version everywhere."
            )
        job: Job[object] = _Opener(self._pickled, shipments).load()
        return job


class _Opener(pickle.Unpickler):
    """A class made in each call would keep the stores until Python collects cycles."""

    def __init__(self, pickled: bytes, shipments: Sequence[HasLoad]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._shipments = shipments

    def persistent_load(self, position: int) -> Load | None:
        return self._shipments[position].load() if self._shipments else None
