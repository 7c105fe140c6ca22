"""Reads netlist files, in whichever format their content shows, into one set of modules."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from maskarea.base.errors import ReadError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.formats.netlists.modules import Module
from maskarea.formats.netlists.spice import read_spice
from maskarea.formats.netlists.verilog import read_verilog
from maskarea.formats.netlists.verilog_text import PREDEFINED, preprocessed
from maskarea.formats.process.lines import SourceLine
from maskarea.formats.source import opened, source_name, whole
from maskarea.formats.text import as_utf8
from maskarea.layout.layout import errors_naming

NetlistFile = str | os.PathLike[str]

_LAYOUT_MAGICS = (b"\x00\x06\x00\x02", b"%SEMI-OASIS")
_VERILOG = re.compile(r"\s*(?://|/\*|\(\*|`|(?:macro)?module\s|primitive\s)")
_SPICE = re.compile(r"^[ \t]*\.(?:subckt|include|inc|end)\b", re.IGNORECASE | re.MULTILINE)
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


class ModuleSet:
    """The modules of some files, by name."""

    def __init__(self, files: Iterable[NetlistFile]) -> None:
        self.modules: dict[str, Module] = {}
        self.files = [source_name(file) for file in files]
        self.warnings: list[str] = []
        self._macros = dict(PREDEFINED)
        self._seen: set[str] = set()
        self._depth = 0
        for file in self.files:
            self._read(file, None)
        self._folded = {name.lower(): module for name, module in self.modules.items()}
        if not self.modules:
            raise ReadError(f"{listed(self.files)}: there is no module or subcircuit. Give the gate-level netlist.")

    def get(self, name: str) -> Module | None:
        """SPICE ignores letter case."""
        return self.modules.get(name) or self._folded.get(name.lower())

    def top(self, cell: str, name: str | None = None) -> Module:
        """The module called `name`; or else the one named after the layout's cell; or else the only top module."""
        if module := self.get(cell if name is None else name):
            return module
        files = listed(self.files)
        if name is not None:
            raise ReadError(f"{files}: there is no module {name}.{did_you_mean(name, self.modules)}")
        used = {self.get(use.cell) for module in self.modules.values() for use in module.uses}
        unused = [module for module in self.modules.values() if module not in used] or list(self.modules.values())
        tops = [module for module in unused if module.instance_names and not (module.is_box or module.devices)]
        if len(tops or unused) == 1:
            return (tops or unused)[0]
        first = (tops or unused)[0]
        raise first.place.fault(
            f"no module is named after the layout's cell {cell}, so this may be the netlist of another design. "
            f"If it is not, choose the top module with --module: {listed([each.name for each in tops or unused], 5)}."
        )

    def _read(self, file: str, is_verilog: bool | None) -> None:
        if (path := os.path.realpath(file)) in self._seen:
            return
        self._seen.add(path)
        with errors_naming(file), opened("-" if file == "standard input" else file) as (head, chunks):
            if head.startswith(_LAYOUT_MAGICS):
                raise ReadError("this is a layout. To compare with a layout, give it as a file, and no other netlist.")
            text = as_utf8(whole(chunks)).decode("utf-8", "surrogateescape")
        if _is_verilog(text, file) if is_verilog is None else is_verilog:
            modules = list(read_verilog(preprocessed(text, file, self._macros, self._include_verilog), file))
        else:
            modules = read_spice(text, file, self._include_spice)
        for module in modules:
            self._add(module)

    def _add(self, module: Module) -> None:
        """A body replaces a stub. Libraries often repeat their cells, so a second body matters only if it is used."""
        known = self.modules.get(module.name)
        if known is None or (module.has_body and not known.has_body):
            self.modules[module.name] = module
        elif module.has_body and known.fault is None and _body(module) != _body(known):
            known.fault = module.place.fault(f"{module.name} is defined again, and differently from {known.place}.")

    def _include_verilog(self, name: str, place: SourceLine) -> None:
        if not self._include(name, place, is_verilog=True):
            raise place.fault(f"the included file {name} is not there. Put it beside this one.")

    def _include_spice(self, name: str, place: SourceLine) -> None:
        if not self._include(name, place, is_verilog=False):  # most often the models of devices, which do not count
            self.warnings.append(f"{place}: the included file {name} is not there, and was left out.")

    def _include(self, name: str, place: SourceLine, *, is_verilog: bool) -> bool:
        beside = os.path.join(os.path.dirname(place.file), name)  # noqa: PTH118, PTH120
        if (path := next(filter(os.path.isfile, (beside, name)), None)) is None:
            return False
        if self._depth == _MOST_INCLUDES:
            raise place.fault(f"files include each other over {_MOST_INCLUDES} deep, which is the limit.")
        self._depth += 1
        self._read(path, is_verilog)
        self._depth -= 1
        return True


def _body(module: Module) -> tuple[object, ...]:
    return module.ports, module.instance_names, list(module.uses), module.connections, module.joins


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
