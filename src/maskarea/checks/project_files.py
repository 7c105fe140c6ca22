"""Finds a project's layout, netlist and LEF where the usual flows put them."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

from maskarea.base.errors import MaskareaError, RequestError
from maskarea.base.suggest import listed
from maskarea.formats.netlists.read import netlist_text
from maskarea.formats.process.lines import text_of

_LAYOUT_FOLDERS = (".", "gds", "tt_submission", "final/gds", "runs/*/final/gds")
_LAYOUT_SUFFIXES = (".gds", ".gds.gz", ".oas")
# As seen from the layout's folder. A netlist with supply pins comes before one without.
_NETLIST_FOLDERS = (".", "../pnl", "../verilog/gl", "../gl", "../nl", "../netlist", "../xschem", "../xschem/simulation")
_NETLIST_SUFFIXES = (".pnl.v", ".v", ".nl.v", ".cdl", ".spice")
_LEF_FOLDERS = (".", "../lef")
# How Magic, KLayout and maskarea begin what they extract. A layout always matches its own extraction.
_EXTRACTED = re.compile(r"(?im)^\*.*(file created from .*\.ext|extracted)")


def only_layout(folder: Path) -> Path:
    for place in _LAYOUT_FOLDERS:
        found = sorted(path for suffix in _LAYOUT_SUFFIXES for path in folder.glob(f"{place}/*{suffix}"))
        if len({(path.parent, _stem(path)) for path in found}) > 1:
            raise RequestError(f"{folder} has several layouts: {listed(list(map(str, found)), 5)}. Name one.")
        if found:
            return found[0]
    raise RequestError(f"{folder} has no layout in {', '.join(_LAYOUT_FOLDERS)}. Name the file.")


def netlist_of(layout: Path, top: str, placed: Collection[str]) -> Path | None:
    """One that defines the top cell. Verilog must also name a placed cell, or else it is RTL or an empty shell."""
    defines = re.compile(rf"^\s*(?i:module|\.subckt)\s+\\?{re.escape(top)}(?![\w$])", re.MULTILINE)
    for path in _beside(layout, top, _NETLIST_FOLDERS, _NETLIST_SUFFIXES):
        with suppress(MaskareaError):
            if not defines.search(text := netlist_text(path)):
                continue
            if ".v" in path.suffixes and not set(re.findall(r"[\w$]+", text)).isdisjoint(placed):
                return path
            if ".v" not in path.suffixes and not _EXTRACTED.search(text[:1000]):
                return path
    return None


def lef_of(layout: Path, top: str) -> Path | None:
    defines = re.compile(rf"(?i:MACRO)\s+{re.escape(top)}\s")
    for path in _beside(layout, top, _LEF_FOLDERS, (".lef",)):
        with suppress(MaskareaError):
            if defines.search(text_of(path)):
                return path
    return None


def _beside(layout: Path, top: str, folders: Iterable[str], suffixes: Iterable[str]) -> Iterator[Path]:
    """The files that are named after the layout or its top cell."""
    stems = {_stem(layout), top}
    for suffix, folder in product(suffixes, folders):
        names = {f"{stem}{suffix}{packing}" for stem in stems for packing in ("", ".gz")}
        yield from sorted(path for path in (layout.parent / folder).glob("*") if path.name in names)


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem
