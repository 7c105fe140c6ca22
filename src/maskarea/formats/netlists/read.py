"""Reads netlist files, in whichever format their content shows, into one design."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from maskarea.base.errors import ReadError
from maskarea.base.suggest import listed
from maskarea.circuit.design import Design
from maskarea.formats.netlists.libraries import library_files
from maskarea.formats.netlists.verilog.reading import VerilogReading
from maskarea.formats.streams.signatures import is_layout
from maskarea.formats.streams.source import is_regular_file, opened, source_name, whole
from maskarea.formats.streams.text import as_utf8
from maskarea.layout.layout import errors_naming

if TYPE_CHECKING:
    from maskarea.formats.netlists.spice.devices import IsModel

NetlistFile = str | os.PathLike[str]

_VERILOG = re.compile(r"\s*(?://|/\*|\(\*|`|(?:macro)?module\s|primitive\s)")
_SPICE = re.compile(r"^[ \t]*\.(?:subckt|macro|include|inc|lib|global|param|end)\b", re.IGNORECASE | re.MULTILINE)
_OTHER_FILES = {
    "version https://git-lfs": "a Git LFS pointer, not the netlist. Run `git lfs pull` to fetch it",
    "{": "JSON. Have Yosys write the netlist with write_verilog",
    "(edif": "EDIF. Give the netlist as Verilog or SPICE",
    "VERSION": "LEF or DEF. Give the netlist as Verilog or SPICE",
    "<": "a web page or XML, not the netlist. Download the raw file",
}


def is_layout_file(file: NetlistFile) -> bool:
    """Only a regular file is looked into, since a pipe cannot be read twice."""
    if not is_regular_file(file):
        return False
    with errors_naming(source_name(file)), opened(file) as (head, _):
        return is_layout(head)


def netlist_text(file: NetlistFile) -> str:
    with errors_naming(source_name(file)), opened(file) as (head, chunks):
        if is_layout(head):
            raise ReadError("this is a layout. To compare with a layout, give it as a file, and no other netlist.")
        return as_utf8(whole(chunks)).decode("utf-8", "surrogateescape")


class DesignReading:
    """Reads the files, and has their Verilog elaborated in the background."""

    def __init__(self, files: Iterable[NetlistFile]) -> None:
        self._design: Design | None = None
        named = [(source_name(file), file) for file in files]
        self._names = [name for name, _ in named]
        self._spice: list[tuple[str, str]] = []
        verilog: list[tuple[str, str]] = []
        for name, file in {os.path.realpath(name): (name, file) for name, file in named}.values():
            text = netlist_text(file)
            (verilog if _is_verilog(text, name) else self._spice).append((name, text))
        self._verilog = VerilogReading(verilog) if verilog else None

    @property
    def takes_long(self) -> bool:
        """Whether the caller had better do something else before it asks for the design."""
        return self._verilog is not None and self._verilog.takes_long

    @property
    def may_have_devices(self) -> bool:
        return bool(self._spice or os.environ.get("PDK_ROOT"))

    def design(self, is_model: IsModel | None = None) -> Design:
        """It is read once. With a technology that has devices, libraries under PDK_ROOT supply missing cells."""
        if self._design:
            return self._design
        design = Design(self._names)
        for module in self._verilog.modules() if self._verilog else ():
            design.add(module)
        root = os.environ.get("PDK_ROOT") if is_model else None
        if self._spice or root:
            from maskarea.formats.netlists.spice.reading import read_spice

            read_spice(self._spice, design, netlist_text, is_model, partial(library_files, root) if root else None)
        if not design.modules:
            raise ReadError(f"{listed(self._names)}: there is no module or subcircuit. Give the gate-level netlist.")
        self._design, self._verilog, self._spice = design, None, []
        return design


def read_design(files: Iterable[NetlistFile]) -> Design:
    return DesignReading(files).design()


def _is_verilog(text: str, file: str) -> bool:
    if _VERILOG.match(text):
        return not (text.lstrip().startswith("//") and _SPICE.search(text) and "endmodule" not in text)
    if _SPICE.search(text):
        return False
    if "endmodule" in text:
        return True
    start = text[:200].lstrip()
    if start.startswith("*"):
        return False
    what = next((what for magic, what in _OTHER_FILES.items() if start.startswith(magic)), None)
    if not text.strip():
        what = "empty. Export or fetch it again"
    raise ReadError(f"{file}: this is {what or 'not Verilog, SPICE, GDSII or OASIS: it has no module and no .subckt'}.")
