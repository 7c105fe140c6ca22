"""Begins to read what a layout is to be compared with."""

from collections.abc import Iterable, Sequence

from maskarea.base.errors import RequestError
from maskarea.formats.netlists.read import DesignReading, NetlistFile, is_layout_file
from maskarea.formats.read import read
from maskarea.layout.layout import Layout
from maskarea.request.request import as_paths

NetlistSource = NetlistFile | Iterable[NetlistFile] | Layout


def read_netlist(netlist: NetlistSource, libs: Sequence[str] = ()) -> DesignReading | Layout:
    """`libs` supply the cells of a layout. Verilog is read on in the background."""
    if isinstance(netlist, Layout):
        return netlist
    if not (files := as_paths(netlist, "netlist")):
        raise RequestError("netlist is an empty list. Name one or more files.")
    return read(files[0], libs=libs) if len(files) == 1 and is_layout_file(files[0]) else DesignReading(files)
