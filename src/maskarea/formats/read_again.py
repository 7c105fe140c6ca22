"""Reads a layout's files a second time, provided that they are as they were."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Sequence

from maskarea.base.errors import ReadError
from maskarea.layout.layout import Layout


def second_reading(read: Callable[[], Layout], sources: Sequence[object]) -> Callable[[], Layout] | None:
    """None if a source is a stream, a pipe or an object in memory."""
    if not all(isinstance(source, str | os.PathLike) and source != "-" for source in sources):
        return None
    stamps = {os.fspath(source): _stamp(source) for source in sources if isinstance(source, str | os.PathLike)}
    if None in stamps.values():
        return None

    def read_again() -> Layout:
        for path, stamp in stamps.items():
            if _stamp(path) != stamp:
                raise ReadError(f"{path}: it has changed or moved since it was measured. Call the function again.")
        return read()

    return read_again


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116  (pathlib is slow to import)
    except (OSError, ValueError):
        return None
    return (status.st_ino, status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None
