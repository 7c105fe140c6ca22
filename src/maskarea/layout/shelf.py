"""A temporary file for long lists of shapes. A cluster's client keeps them there, as the workers do the measuring."""

import os
import tempfile
import threading
import weakref

from maskarea.base.errors import LimitError

BATCH_SHAPES = 1 << 14  # a cell's layer goes to the shelf whenever it has gathered so many


class Shelf:
    """The file has no name, and is gone with the last store that refers to it. Any thread may use it."""

    def __init__(self) -> None:
        self.batch_shapes = BATCH_SHAPES
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, packed: bytes) -> int:
        """Return where it starts."""
        with self._lock:
            try:
                start = self._file.tell()
                self._file.write(packed)
                self._file.flush()
            except OSError as error:
                raise LimitError(
                    f"its shapes cannot be kept in {tempfile.gettempdir()}: {error.strerror}. "
                    "Name a folder with more room in TMPDIR."
                ) from None
        return start

    def get(self, start: int, size: int) -> bytes:
        return os.pread(self._file.fileno(), size, start)
