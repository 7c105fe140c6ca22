"""Reads a layout's files a second time, provided that they are as they were."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Mapping, Sequence

from maskarea.base.errors import ReadError
from maskarea.layout.layout import Layout


def file_stamps(sources: Sequence[object]) -> dict[str, object] | None:
    """What shows whether each file changes. None if a source is a stream, a pipe or an object in memory."""
    if not all(isinstance(source, str | os.PathLike) and source != "-" for source in sources):
        return None
    stamps = {os.fspath(source): _stamp(source) for source in sources if isinstance(source, str | os.PathLike)}
    return None if None in stamps.values() else dict(stamps)


def require_unchanged(stamps: Mapping[str, object]) -> None:
    for path, stamp in stamps.items():
        if _stamp(path) != stamp:
            raise ReadError(f"{path}: it has changed or moved since it was measured. Call the function again.")


def read_again(read: Callable[[], Layout], stamps: Mapping[str, object]) -> Layout:
    require_unchanged(stamps)
    return read()


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116  (pathlib is slow to import)
    except (OSError, ValueError):
        return None
    return (status.st_ino, status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None
