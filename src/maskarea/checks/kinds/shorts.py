"""`shorts`: no net carries two different labels."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.units import box_around
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.labelled import labelled_nets, level_layer
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.connectivity.nets.results import Short

_MOST_NAMED = 6  # labels in a message
_MOST_MARKED = 10  # suspects


class ShortsCheck(Rule):
    SUBJECT = "Shorts between labels"

    def start(self, cell_check: CellCheck) -> Judge:
        def judge(wanted: int) -> Found:
            nets = labelled_nets(cell_check, self, fewest=2)
            findings = [_finding(cell_check, short) for short in nets.shorts[:wanted]]
            summary = f"{counted(len(nets.shorts), 'short')} among {counted(nets.label_count, 'label')}"
            notes = ("Contact: edge (nets that meet in a point alone are no short)",) * (cell_check.contact == "edge")
            if tied := [label for each in nets.tied for label in each.labels]:
                notes += (f"Tied on purpose: {listed(tied, _MOST_NAMED)}",)
            advice = {short.labels: short._advice for short in nets.shorts}
            return Found(summary, len(nets.shorts), findings, notes, explain=partial(_traced, cell_check, advice))

        return judge


def _finding(cell_check: CellCheck, short: Short) -> Finding:
    first, *others = (box_around(place.point) for place in short.places)
    advice = "`maskarea trace` finds the shape that joins two of them."
    return Finding(
        message=f"{_joined(short.labels)} {advice} {short._advice}".strip(),
        layer=level_layer(cell_check, short.places[0].layer),
        bbox=first,
        related=tuple(others),
        nets=short.labels,
        _causes=(short.bbox,),  # until it is traced, the bridge may be anywhere on the net
    )


def _traced(cell_check: CellCheck, tie_advice: Mapping[tuple[str, ...], str], finding: Finding) -> Finding:
    """Move the finding from its labels to the shape that most likely joins them."""
    start, end = finding.nets[:2]
    trace = cell_check.trace(cell_check.stack, start, end)
    if trace is None or not (suspects := trace.cell_suspects or trace.inner_cut or trace.suspects):
        return finding
    shape, *others = suspects[:_MOST_MARKED]
    what = f"{shape.name or shape.layer} shape of cell {shape.cell}"
    if trace.cell_suspects:
        what += ", in every copy,"
    is_set = not trace.cell_suspects and bool(trace.inner_cut or trace.together)
    bridges = tuple(each.bbox for each in (suspects if is_set else [shape]))
    is_explained = len(finding.nets) == 2 and not trace.cell_suspects
    if is_set and others:
        advice = f"Removing this {what} and {len(suspects) - 1:,} more would part {start} from {end}."
    else:
        advice = f"Removing this {what} would part {start} from {end}."
        if others:
            advice, others = f"{advice} It is the likeliest of {len(suspects):,}: `maskarea trace` lists them.", []
    return replace(
        finding,
        message=f"{_joined(finding.nets)} {advice} {tie_advice[finding.nets]}".strip(),
        layer=shape.layer,
        bbox=shape.bbox,
        related=(*(other.bbox for other in others), *filter(None, [finding.bbox]), *finding.related),
        _causes=bridges if is_explained else finding._causes,
    )


def _joined(labels: tuple[str, ...]) -> str:
    return f"{' and '.join(labels) if len(labels) == 2 else listed(labels, _MOST_NAMED)} are on one net."
