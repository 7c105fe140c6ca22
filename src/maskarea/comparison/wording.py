"""Each finding in words, with its place and what to do. The command and the rule say the same."""

from __future__ import annotations

from maskarea.base.numbers import Microns, box_text, counted, point_text
from maskarea.base.suggest import listed
from maskarea.base.units import BBox, box_around
from maskarea.comparison.results import (
    LvsFinding,
    LvsOpen,
    LvsResult,
    LvsShort,
    Miswired,
    NetPart,
    Unpaired,
    WrongCell,
    WrongValue,
    is_outside_port,
)

_MOST_NAMED = 6
_KINDS = {LvsShort: "short", LvsOpen: "open", Miswired: "miswired", WrongCell: "wrong cell", WrongValue: "wrong value"}


def summary(result: LvsResult) -> str:
    if result.matched:
        return f"{counted(result.instance_count, 'instance')} and {counted(result.net_count, 'net')} match"
    if result.finding_count > len(result.findings):
        return counted(result.finding_count, "difference")
    counts = [
        (len(result.shorts), "short"),
        (len(result.opens), "open"),
        (len(result.miswired), "miswired pin"),
        (len(result.wrong_cells), "wrong cell"),
        (len(result.wrong_values), "wrong value"),
    ]
    others = [
        f"{len(names):,} {word}" for word, names in (("missing", result.missing), ("extra", result.extra)) if names
    ]
    return ", ".join([counted(*each) for each in counts if each[0]] + others)


def kind_of(finding: LvsFinding) -> str:
    if isinstance(finding, Unpaired):
        return "missing" if finding.only_in == "netlist" else "extra"
    return _KINDS[type(finding)]


def subject(finding: LvsFinding) -> str:
    """The nets, the pin or the instance."""
    if isinstance(finding, LvsShort):
        return " and ".join(finding.nets) if len(finding.nets) == 2 else listed(finding.nets, _MOST_NAMED)
    if isinstance(finding, LvsOpen):
        return finding.net
    if isinstance(finding, Miswired):
        return finding.pin if finding.instance is None else f"{finding.instance}/{finding.pin}"
    return finding.instance if isinstance(finding, WrongCell | WrongValue) else finding.name


def nets_of(finding: LvsFinding) -> tuple[str, ...]:
    if isinstance(finding, LvsShort | LvsOpen):
        return finding.nets if isinstance(finding, LvsShort) else (finding.net,)
    return tuple(filter(None, (finding.expected, finding.found))) if isinstance(finding, Miswired) else ()


def place_of(finding: LvsFinding) -> tuple[str | None, BBox | None]:
    """The layer or level, and the box, at which to look first."""
    if isinstance(finding, LvsShort) and finding.suspects:
        return finding.suspects[0].name or finding.suspects[0].layer, finding.suspects[0].bbox
    if isinstance(finding, LvsOpen) and finding.gap:
        return finding.gap.layers[0], box_around(*finding.gap.points)
    if isinstance(finding, LvsShort | LvsOpen):
        return finding.parts[-1].layer, box_around(finding.parts[-1].point)
    return (finding.layer, box_around(finding.point)) if isinstance(finding, Miswired) else (None, finding.bbox)


def message(finding: LvsFinding, dbu_um: float) -> str:
    return (f"In every {finding.inside}: " if finding.inside else "") + _fault(finding, dbu_um)


def _fault(finding: LvsFinding, dbu_um: float) -> str:
    name = subject(finding)
    if isinstance(finding, LvsShort):
        return f"{name} are one net. {_bridge(finding, dbu_um)}"
    if isinstance(finding, LvsOpen) and finding.pieces == 1:
        [part] = finding.parts
        where = point_text(part.point, dbu_um)
        return f"{name} reaches no supply, which leaves {_pins(part)} unfed. Wire it, on {part.layer} at {where}."
    if isinstance(finding, LvsOpen):
        cut_off = _pins(finding.parts[-1])
        return f"{name} is in {finding.pieces:,} pieces, which cuts off {cut_off}. {_gap(finding, dbu_um)}"
    if isinstance(finding, Miswired):
        fault = f"{name}, on {finding.layer} at {point_text(finding.point, dbu_um)}, sits on the net {finding.found}."
        if finding.instance is None and is_outside_port(name):
            return f"The shape {fault} The other layout has it on {finding.expected}."
        if finding.instance is None:
            return f"The port {fault} Move the label, or the wire."
        return (
            f"{fault} The netlist {f'has it on {finding.expected}' if finding.expected else 'leaves it unconnected'}."
        )
    where = "" if finding.bbox is None else point_text(finding.bbox[:2], dbu_um)
    if isinstance(finding, WrongCell):
        return f"{name} at {where} is a {finding.found}. The netlist asks for a {finding.expected}."
    return _wrong_value(finding, where) if isinstance(finding, WrongValue) else _unpaired(finding, where)


def _wrong_value(wrong: WrongValue, where: str) -> str:
    name = wrong.instance + (f", with {listed(wrong.merged_with)}," if wrong.merged_with else "")
    if wrong.found_fingers:
        drawn = f"{counted(wrong.found_fingers, 'finger')} of {wrong.found / wrong.found_fingers:.6g} µm"
        asked = f"{wrong.expected_fingers:,}"
    elif wrong.parameter == "m":
        drawn, asked = f"{wrong.found:g} in parallel", f"{wrong.expected:g}"
    else:
        drawn = f"{wrong.parameter} = {wrong.found:.6g} {wrong.unit}".rstrip()
        asked = f"{wrong.expected:.6g} {wrong.unit}".rstrip()
    return f"{name} has {drawn}, and the netlist asks for {asked}. It lies at {where}."


def _unpaired(finding: Unpaired, where: str) -> str:
    name, cell = finding.name, finding.cell
    if finding.cause:
        return f"At {where}: {finding.cause}"
    if cell is None and is_outside_port(name):
        side = "other" if finding.only_in == "netlist" else "checked"
        return f"Only the {side} layout has the net of {name[1:-1]}, outside the cells."
    if finding.only_in == "netlist":
        fault = f"{name}, a {cell}, is not in the layout." if cell else f"The port {name} has no label on a wire."
        return f"{fault} It should be wired to the pin at {where}." if where else fault
    if cell is None:
        return f"The label {name} at {where} is no port of the netlist."
    return f"{name if name.startswith(f'{cell}@') else f'{name}, a {cell} at {where},'} is not in the netlist."


def _pins(part: NetPart) -> str:
    more = part.pin_count - len(part.pins[:2])
    names = (name if "/" in name or is_outside_port(name) else f"a label {name}" for name in part.pins[:2])
    return ", ".join(names) + (f" and {counted(more, 'more pin')}" if more else "")


def _bridge(short: LvsShort, dbu_um: float) -> str:
    if short.through_well and not short.suspects:
        least = min(short.parts, key=lambda part: part.pin_count)
        return (
            f"They tap one well, or both the substrate; {least.net} is on {least.layer} at "
            f"{point_text(least.point, dbu_um)}. Move a tap to the right net, or part the wells."
        )
    if not short.suspects:
        return f"It has {' and '.join(part.pins[0] for part in short.parts[:2])}: `maskarea trace` shows how they join."
    shape = short.suspects[0]
    what = f"the {shape.name or shape.layer} shape from {box_text(shape.bbox, dbu_um)}, drawn in {shape.cell}"
    if short.bridge_count > 1:
        return (
            f"Removing {what}, and {counted(short.bridge_count - 1, 'more shape')} that --json lists, would part them."
        )
    return f"Removing {what}, would part {'them' if short.bridge_count else 'two of them'}."


def _gap(split: LvsOpen, dbu_um: float) -> str:
    if split.parts[-1]._is_well:
        where = point_text(split.parts[-1].point, dbu_um)
        return f"No tap ties the {split.parts[-1].layer} at {where} to it."
    if (gap := split.gap) is None:
        return f"That piece is on {split.parts[-1].layer} at {point_text(split.parts[-1].point, dbu_um)}."
    (lower, upper), where = gap.layers, point_text(gap.points[0], dbu_um)
    if gap._is_weak and lower != upper:
        return f"{upper} only touches {lower} at {where}, which cannot be relied on. Make them overlap."
    if not gap.distance_dbu:
        return (
            f"They meet only in a corner, on {lower} at {where}. Make them overlap."
            if lower == upper
            else f"A via from {lower} to {upper} at {where} would join two."
        )
    [distance] = Microns(dbu_um).lengths([gap.distance_dbu])
    end = f"{'' if lower == upper else f'{upper} at '}{point_text(gap.points[1], dbu_um)}"
    return f"The gap is {distance} µm, from {lower} at {where} to {end}."
