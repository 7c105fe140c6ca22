"""Reads netlist files, in whichever format their content shows, into one design."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from maskarea.base.errors import ReadError
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import listed
from maskarea.circuit.design import Design
from maskarea.formats.netlists.spice import read_spice
from maskarea.formats.netlists.verilog import read_verilog
from maskarea.formats.netlists.verilog_text import PREDEFINED, preprocessed
from maskarea.formats.source import opened, source_name, whole
from maskarea.formats.text import as_utf8
from maskarea.layout.layout import errors_naming

NetlistFile = str | os.PathLike[str]

_LAYOUT_MAGICS = (b"\x00\x06\x00\x02", b"%SEMI-OASIS")
_VERILOG = re.compile(r"\s*(?://|/\*|\(\*|`|(?:macro)?module\s|primitive\s)")
_SPICE = re.compile(r"^[ \t]*\.(?:subckt|macro|include|inc|lib|global|param|end)\b", re.IGNORECASE | re.MULTILINE)
_OTHER_FILES = {
    "version https://git-lfs": "a Git LFS pointer, not the netlist. Run `git lfs pull` to fetch it",
    "{": "JSON. Have Yosys write the netlist with write_verilog",
    "(edif": "EDIF. Give the netlist as Verilog or SPICE",
    "VERSION": "LEF or DEF. Give the netlist as Verilog or SPICE",
    "<": "a web page or XML, not the netlist. Download the raw file",
}
_MOST_INCLUDES = 50  # inside each other


def is_layout_file(file: NetlistFile) -> bool:
    """Only a regular file is looked into, since a pipe cannot be read twice."""
    if file == "-" or not os.path.isfile(file):  # noqa: PTH113  (pathlib is slow to import)
        return False
    with errors_naming(source_name(file)), opened(file) as (head, _):
        return head.startswith(_LAYOUT_MAGICS)


def read_design(files: Iterable[NetlistFile]) -> Design:
    reader = _DesignReader(Design([source_name(file) for file in files]))
    for file in reader.design.sources:
        reader.read(file, None)
    read_spice(reader.spice_sources, reader.design)
    if not reader.design.modules:
        names = listed(reader.design.sources)
        raise ReadError(f"{names}: there is no module or subcircuit. Give the gate-level netlist.")
    return reader.design


class _DesignReader:
    def __init__(self, design: Design) -> None:
        self.design = design
        self.spice_sources: list[tuple[str, str]] = []
        self._macros = dict(PREDEFINED)
        self._seen: set[str] = set()
        self._depth = 0

    def read(self, file: str, is_verilog: bool | None) -> None:
        if (path := os.path.realpath(file)) in self._seen:
            return
        self._seen.add(path)
        with errors_naming(file), opened("-" if file == "standard input" else file) as (head, chunks):
            if head.startswith(_LAYOUT_MAGICS):
                raise ReadError("this is a layout. To compare with a layout, give it as a file, and no other netlist.")
            text = as_utf8(whole(chunks)).decode("utf-8", "surrogateescape")
        if _is_verilog(text, file) if is_verilog is None else is_verilog:
            for module in list(read_verilog(preprocessed(text, file, self._macros, self._include_verilog), file)):
                self.design.add(module)
        else:
            self.spice_sources.append((file, text))

    def _include_verilog(self, name: str, place: SourceLine) -> None:
        if not self._include(name, place, is_verilog=True):
            raise place.fault(f"the included file {name} is not there. Put it beside this one.")

    def _include(self, name: str, place: SourceLine, *, is_verilog: bool) -> bool:
        beside = os.path.join(os.path.dirname(place.file), name)  # noqa: PTH118, PTH120
        if (path := next(filter(os.path.isfile, (beside, name)), None)) is None:
            return False
        if self._depth == _MOST_INCLUDES:
            raise place.fault(f"files include each other over {_MOST_INCLUDES} deep, which is the limit.")
        self._depth += 1
        self.read(path, is_verilog)
        self._depth -= 1
        return True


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
