"""The report of `lvs`."""

from collections.abc import Iterator
from itertools import groupby

from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted
from maskarea.comparison.results import LvsResult
from maskarea.comparison.wording import kind_of, message, place_of, subject, summary
from maskarea.report.tables.blocks import Block, Heading, ListItem

HEADER = ("cell", "number", "kind", "name", "layer", "left_um", "bottom_um", "right_um", "top_um", "message")
MOST_SHOWN = 25  # of each kind of finding
_HEADINGS = {
    "short": "Shorts",
    "open": "Opens",
    "miswired": "Miswired",
    "wrong cell": "Wrong cells",
    "wrong value": "Wrong values",
    "missing": "Missing from the layout",
    "extra": "Only in the layout",
}


def describe(result: LvsResult, most: int = MOST_SHOWN) -> Iterator[Block]:
    verdict = "matches its netlist" if result.matched else f"differs from its netlist: {summary(result)}"
    yield Heading(f"Cell {printable(result.top)} {verdict}", "green" if result.matched else "red")
    ways = {"by name": result.paired_by_name, "by structure": result.paired_by_structure}
    paired = " and ".join(f"{count:,} {way}" for way, count in ways.items() if count) or "none"
    checked = f"{counted(result.pin_count, 'pin')} on {counted(result.net_count, 'net')}"
    devices = f", and {counted(result.device_count, 'device')} in all" if result.device_count else ""
    yield f"{counted(result.instance_count, 'instance')}; paired: {paired}. Checked: {checked}{devices}."
    width = len(str(len(result.findings)))
    for kind, group in groupby(enumerate(result.findings, 1), key=lambda each: kind_of(each[1])):
        findings = list(group)
        yield Heading(f"{_HEADINGS[kind]}, with places in µm")
        for number, finding in findings[:most]:
            yield ListItem(f"{number:>{width}}. ", printable(message(finding, result.dbu_um)))
        if len(findings) > most:
            yield f"And {len(findings) - most:,} more, which --list, --csv and --json give."
    if (unlisted := result.finding_count - len(result.findings)) > 0:
        yield f"{counted(unlisted, 'difference')} more are not listed."
    if result.not_checked:
        yield Heading("Not checked")
    yield from (ListItem("- ", printable(note)) for note in result.not_checked)


def rows(result: LvsResult) -> Iterator[tuple[object, ...]]:
    microns = Microns(result.dbu_um)
    for number, finding in enumerate(result.findings, 1):
        (layer, bbox), words = place_of(finding), message(finding, result.dbu_um)
        yield result.top, number, kind_of(finding), subject(finding), layer, *microns.corners(bbox), words
