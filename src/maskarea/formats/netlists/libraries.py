"""Finds the netlists of cell libraries in an installed PDK."""

from __future__ import annotations

import os
from collections.abc import Iterable

_FORMS = ("cdl", "spice")  # the first that a library has. Its CDL is the schematic, and its SPICE only an extraction


def library_files(root: str, cells: Iterable[str]) -> list[str]:
    """Those in `libs.ref` of the libraries that some cells are named after. `$PDK` chooses among variants.

    A cell is LIBRARY__NAME, or else shares its first word with its library, as sg13g2_inv_1 with sg13g2_stdcell.
    """
    from pathlib import Path

    libraries = {cell.partition("__")[0] for cell in cells if "__" in cell}
    words = {cell.partition("_")[0] for cell in cells if "__" not in cell}
    files: dict[str, str] = {}
    for folder in sorted(Path(root).glob("*/libs.ref/*"), key=lambda each: (each.parts[-3] != os.getenv("PDK"), each)):
        name = folder.name.lower()
        if (name in libraries or name.partition("_")[0] in words) and not name.endswith("_pr"):
            for file in filter(Path.is_file, (folder / form / f"{folder.name}.{form}" for form in _FORMS)):
                files.setdefault(name, str(file))
    return list(files.values())
