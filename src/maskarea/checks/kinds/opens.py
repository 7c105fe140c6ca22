"""`opens`: each label is on one net, and none is on nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.base.names import matches
from maskarea.base.numbers import counted, number_text
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.labelled import box_around, labelled_nets, level_layer
from maskarea.checks.rule import Found, Judge, Rule

if TYPE_CHECKING:
    from maskarea.connectivity.net_results import NetLabel, Open


class OpensCheck(Rule):
    KEYS = ("must_connect",)
    SUBJECT = "Opens between labels"

    def read(self, table: Table) -> None:
        self.must_connect = table.texts("must_connect")

    def start(self, cell_check: CellCheck) -> Judge:
        return lambda wanted: self._judge(cell_check)

    def _judge(self, cell_check: CellCheck) -> Found:
        nets = labelled_nets(cell_check, self, fewest=1)
        labels = {label for net in nets.nets for label in net.labels}
        for pattern in self.must_connect:
            if not any(matches(pattern, label) for label in labels):
                cell_check.warnings.append(f"{self.name}: must_connect names {pattern}, which labels no net.")
        joined = [each.label for each in nets.opens if any(matches(p, each.label) for p in self.must_connect)]
        opens = [_open(cell_check, each) for each in nets.opens if each.label not in joined]
        loose = [_unattached(cell_check, label) for label in nets.unattached]
        summary = f"{counted(len(opens), 'open')} among {counted(nets.label_count, 'label')}"
        if loose:
            summary += f", {len(loose):,} on nothing"
        if nets.weak_contact_count:
            weak = counted(nets.weak_contact_count, "weak contact")
            cell_check.warnings.append(f"Nets hold together by {weak}, such as a corner. `maskarea nets` lists them.")
        notes = (f"Left for the parent to join: {listed(joined)}",) if joined else ()
        return Found(summary, len(opens) + len(loose), opens + loose, notes)


def _open(cell_check: CellCheck, found: Open) -> Finding:
    places = [box_around(piece.point) for piece in found.places]
    levels, advice = [found.places[0].layer], "Join them"
    if gap := found.gap:
        places.insert(0, box_around(*gap.points))
        levels = list(dict.fromkeys(gap.layers))
        distance = number_text(round(gap.distance_dbu * float(cell_check.cell.dbu), 4))
        nearest = f"come within {distance} µm" if gap.distance_dbu else "cross or touch"
        advice = f"Two of them {nearest} here, on {' and '.join(levels)}. Join them"
    layer, *others = (level_layer(cell_check, level) for level in levels)
    return Finding(
        message=f"{found.label} is on {found.pieces:,} separate nets. {advice}, or waive it if the parent does.",
        layer=layer,
        bbox=places[0],
        related=tuple(places[1:]),
        nets=(found.label,),
        value=found.pieces,
        limit=1,
        _context=tuple(others),
    )


def _unattached(cell_check: CellCheck, label: NetLabel) -> Finding:
    return Finding(
        message=f"The label {label.label} has no {label.layer} under it: move it onto its wire, or remove it.",
        layer=level_layer(cell_check, label.layer),
        bbox=box_around(label.point),
        nets=(label.label,),
    )
