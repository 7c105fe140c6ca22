"""Converts a whole layout between GDSII and OASIS, through gdstk."""

import datetime
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import gdstk

from maskarea.base.errors import LimitError, ReadError
from maskarea.layout.linking import METADATA_CELL

MOST_EXPANDED = 50_000_000  # elements that GDSII has to repeat one by one
_MOST_VERTICES = 8190


def converted(content: bytes, to_gdsii: bool, names: Mapping[str, str]) -> bytes:
    """`names` has the cells to rename.

    The caller must compare the result with the original: gdstk changes what the other format cannot hold.
    """
    with tempfile.TemporaryDirectory(prefix="maskarea-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        source, target = Path(folder, "source"), Path(folder, "target")
        source.write_bytes(content)
        try:
            library = gdstk.read_oas(source) if to_gdsii else gdstk.read_gds(source)
            # KLayout skips this cell only in GDSII. In OASIS its notes would be a second top cell.
            library.remove(*(cell for cell in library.cells if cell.name == METADATA_CELL))
            for name, new_name in names.items():
                if name != new_name:
                    library.rename_cell(name, new_name)
        except (OSError, RuntimeError, TypeError, UnicodeError) as error:
            raise ReadError(f"it cannot be converted ({error}). Write it in its own format.") from None
        if to_gdsii:
            _check_expansion(library)
            library.write_gds(target, max_points=_MOST_VERTICES, timestamp=datetime.datetime(2000, 1, 1))
        else:
            library.write_oas(target, detect_trapezoids=False)
        return target.read_bytes()


def _check_expansion(library: gdstk.Library) -> None:
    cells = [cell for cell in library.cells if isinstance(cell, gdstk.Cell)]
    count = sum(each.repetition.size for cell in cells for each in (*cell.polygons, *cell.paths, *cell.labels))
    if count > MOST_EXPANDED:
        raise LimitError(
            f"GDSII would take its repeated shapes one by one, {count:,} in all, and the limit is {MOST_EXPANDED:,}. "
            "Write it as OASIS."
        )
