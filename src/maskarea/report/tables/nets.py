"""The report of `nets`."""

from collections.abc import Callable, Iterator, Sequence

from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.base.suggest import listed
from maskarea.base.units import BBox, PointDbu
from maskarea.connectivity.nets.results import Gap, NetLabel, NetsResult, Open
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Block, Column, Command, Heading, box_columns, filled
from maskarea.report.tables.components import CONTACT_RULES

HEADER = ("cell", "kind", "number", "label", "layer", "area_um2", *BOX_HEADER)

TraceCommand = Callable[[str, str, str], str]  # from a cell and two labels


def _trace_call(cell: str, start: str, end: str) -> str:
    return printable(f"maskarea.trace(layout, {start!r}, {end!r}, cell={cell!r}, tech=tech)")


def describe(
    result: NetsResult, most: int = 10, trace: TraceCommand = _trace_call, label: str | None = None
) -> Iterator[Block]:
    """Each list has at most `most` rows. The findings come last, where they stay on the screen.

    `label` is the one that the result is narrowed to, if any.
    """
    yield Heading(f"Cell {printable(result.top)}")
    yield f"Conductors: {_names(result.conductors, 40)}"
    yield f"Contact: {result.contact} ({CONTACT_RULES[result.contact]})"
    yield from _named_nets(result, most)
    yield from (f"Tied on purpose: {_names(each.labels)}." for each in result.tied[:most])
    yield from _findings(result, most, trace)
    if label is None:
        yield from (Heading(f"Not checked: {sentence}") for sentence in result.not_checked)
    yield Heading(_verdict(result) if label is None else _verdict_on(label, result))


def describe_faults(result: NetsResult, most: int, trace: TraceCommand) -> Iterator[Block]:
    """The report for one of many cells. It is empty unless the cell has findings."""
    if findings := list(_findings(result, most, trace)):
        yield Heading(f"Cell {printable(result.top)}")
        yield from findings


def tally(results: Sequence[NetsResult]) -> list[Block]:
    kinds = {
        "Shorts": [len(each.shorts) for each in results],
        "Opens": [len(each.opens) for each in results],
        "Unattached": [len(each.unattached) for each in results],
        "Weak": [each.weak_contact_count for each in results],
    }
    table = [
        Column("Cell", [printable(each.top) for each in results], is_text=True),
        Column("Nets", counts(each.net_count for each in results)),
        Column("Labels", counts(each.label_count for each in results)),
        *(Column(kind, counts(count or None for count in column)) for kind, column in kinds.items()),
    ]
    faulty = sum(map(any, zip(*kinds.values(), strict=True)))
    unlabelled = sum(not each.label_count for each in results)
    note = [f"With no labels, so that no short or open can be found: {counted(unlabelled, 'cell')}."]
    return [filled(*table), Heading(f"Cells with findings: {faulty:,} of {len(results):,}"), *note[:unlabelled]]


def rows(result: NetsResult) -> Iterator[tuple[object, ...]]:
    """The rows of one net or finding share its kind and number. A point is a box without area."""
    microns = Microns(result.dbu_um)

    def row(kind: str, number: int, label: str, layer: str, box: BBox, area: object = None) -> tuple[object, ...]:
        return result.top, kind, number, label, layer, area, *microns.corners(box)

    for number, net in enumerate(result.nets, 1):
        for layer, area in net.areas_dbu2.items():
            yield row("net", number, " ".join(net.labels), layer, net.bbox, microns.area(area))
    for number, short in enumerate(result.shorts, 1):
        yield from (row("short", number, at.label, at.layer, at.point + at.point) for at in short.places)
    for number, each in enumerate(result.opens, 1):
        yield from (row("open", number, each.label, piece.layer, piece.bbox) for piece in each.places)
        for layer, point in zip(each.gap.layers, each.gap.points, strict=True) if each.gap else ():
            yield row("gap", number, each.label, layer, point + point)
    for number, label in enumerate(result.unattached, 1):
        yield row("unattached", number, label.label, label.layer, label.point + label.point)
    for number, weak in enumerate(result.weak_contacts, 1):
        yield from (row("weak", number, " ".join(weak.labels), layer, weak.point + weak.point) for layer in weak.layers)


def _verdict(result: NetsResult) -> str:
    found = [counted(len(result.shorts), "short"), counted(len(result.opens), "open")] if result.label_count else []
    if result.unattached:
        found.append(counted(len(result.unattached), "unattached label"))
    found.append(counted(result.weak_contact_count, "weak contact"))
    labels = counted(result.label_count, "label") if result.label_count else "no labels"
    return f"{counted(result.net_count, 'net')}, {labels}: {', '.join(found)}"


def _verdict_on(label: str, result: NetsResult) -> str:
    lists = {"net": result.nets, "short": result.shorts, "open": result.opens}
    found = ", ".join(counted(len(items), noun) for noun, items in lists.items())
    return f"With the {'name' if '/' in label or '@' in label else 'label'} {printable(label)}: {found}"


def _named_nets(result: NetsResult, most: int) -> Iterator[Block]:
    microns = Microns(result.dbu_um)
    nets = sorted(result.nets, key=lambda net: -sum(net.areas_dbu2.values()))[:most]
    if not nets:
        return
    which = f"The {len(nets):,} largest of " if len(nets) < len(result.nets) else ""
    yield Heading(f"{which}{counted(len(result.nets), 'named net')}, with areas in µm²")
    areas = (
        Column(printable(layer), microns.areas(net.areas_dbu2.get(layer) for net in nets))
        for layer in result.conductors
    )
    yield filled(Column("Net", [_net_name(net.labels) for net in nets], is_text=True), *areas)
    if not result.exact:
        yield "Slanted edges took part: areas are good to about 9 digits."


def _findings(result: NetsResult, most: int, trace: TraceCommand) -> Iterator[Block]:
    microns = Microns(result.dbu_um)
    for short in result.shorts[:most]:
        yield Heading(f"Short: {_names(short.labels)} are on one net")
        yield from _labels(short.places, microns, most)
        yield "To find the shape that joins them:"
        yield Command(trace(result.top, *short.labels[:2]))
        yield from filter(None, [printable(short._advice)])
    yield from _more(len(result.shorts), most, "short")
    for each in result.opens[:most]:
        yield from _open(each, microns, most)
    yield from _more(len(result.opens), most, "open")
    if result.unattached:
        yield Heading("Unattached: labels with nothing under them on their layer")
        yield from _labels(result.unattached, microns, most)
    if weak := result.weak_contacts[:most]:
        yield Heading("Weak contacts: a net holds together only by these")
        yield filled(
            Column("Contact", [_weak_kind(contact.layers) for contact in weak], is_text=True),
            *_point_columns(microns, [contact.point for contact in weak]),
            Column("Net", [_net_name(contact.labels) for contact in weak], is_text=True),
        )
        if len(weak) < len(result.weak_contacts):
            yield "And more: raise --list, or use --json. The first 1,000 by x are kept."


def _open(found: Open, microns: Microns, most: int) -> Iterator[Block]:
    pieces = found.places[:most]
    if found.gap and found.gap._is_weak:
        yield Heading(f"Open: {printable(found.label)} hangs on a weak contact")
        kind, place = _weak_kind(list(dict.fromkeys(found.gap.layers))), _point(microns, found.gap.points[0])
        yield f"At {place} µm: {kind}. Make the shapes overlap."
        return
    yield Heading(f"Open: {printable(found.label)} is on {len(found.places):,} separate nets, with boxes in µm")
    yield [
        Column("Piece", counts(range(1, len(pieces) + 1))),
        *box_columns(microns, [piece.bbox for piece in pieces]),
        Column("Label on", [f"{printable(at.layer)} at {_point(microns, at.point)}" for at in pieces], is_text=True),
    ]
    yield from _more(len(found.places), most, "piece")
    if found.gap:
        yield _gap(found.gap, microns)


def _gap(gap: Gap, microns: Microns) -> str:
    (one, other), (start, end) = map(printable, gap.layers), (_point(microns, point) for point in gap.points)
    if gap.distance_dbu == 0 and one != other:
        return f"Nearest gap: one piece's {other} is over another's {one} at {start}. Is a via missing?"
    distance = microns.length(round(gap.distance_dbu, 0 if gap.distance_dbu > 10 else 1))
    return f"Nearest gap: {distance:f} µm, from {one} at {start} to {other} at {end}."


def _labels(labels: Sequence[NetLabel], microns: Microns, most: int) -> Iterator[Block]:
    yield [
        Column("Label", [printable(label.label) for label in labels[:most]], is_text=True),
        Column("Layer", [printable(label.layer) for label in labels[:most]], is_text=True),
        *_point_columns(microns, [label.point for label in labels[:most]]),
    ]
    yield from _more(len(labels), most, "label")


def _weak_kind(layers: Sequence[str]) -> str:
    return " abuts ".join(map(printable, layers)) if len(layers) > 1 else f"corner in {printable(layers[0])}"


def _more(count: int, most: int, noun: str) -> list[str]:
    return [f"And {counted(count - most, f'more {noun}')}: raise --list, or use --json."] if count > most else []


def _names(names: Sequence[str], most: int = 4) -> str:
    return listed([printable(name) for name in names], most)


def _net_name(labels: Sequence[str]) -> str:
    return _names(labels, 2 if len(labels) == 2 else 1)


def _point(microns: Microns, point: PointDbu) -> str:
    x, y = (microns.length(round(value, 1)) for value in point)
    return f"({x:f}, {y:f})"


def _point_columns(microns: Microns, points: Sequence[PointDbu]) -> list[Column]:
    return [Column(f"{axis} µm", microns.lengths(point[at] for point in points)) for at, axis in enumerate("xy")]
