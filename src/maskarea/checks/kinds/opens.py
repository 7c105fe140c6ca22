"""`opens`: each label is on one net, none is on nothing, and no net hangs on a weak contact."""

from maskarea.base.names import matches
from maskarea.base.numbers import counted, number_text
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.base.units import box_around
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.labelled import labelled_nets, level_layer
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import UnjudgedError
from maskarea.checks.wired import has_conductors
from maskarea.connectivity.nets.results import NetLabel, Open, WeakContact


class OpensCheck(Rule):
    KEYS = ("must_connect",)
    SUBJECT = "Opens between labels"

    def read(self, table: Table) -> None:
        self.must_connect = table.texts("must_connect")

    def start(self, cell_check: CellCheck) -> Judge:
        return lambda wanted: self._judge(cell_check)

    def _judge(self, cell_check: CellCheck) -> Found:
        try:
            nets = labelled_nets(cell_check, self, fewest=1)
        except UnjudgedError:  # a weak contact shows without labels
            if not (has_conductors(cell_check, cell_check.stack) and (nets := cell_check.nets).weak_contact_count):
                raise
        labels = {label for net in nets.nets for label in net.labels}
        for pattern in self.must_connect:
            if not any(matches(pattern, label) for label in labels):
                cell_check.warnings.append(f"{self.name}: must_connect names {pattern}, which labels no net.")
        parted = [each for each in nets.opens if each.places[1:]]  # the others are among the weak contacts
        joined = [each.label for each in parted if any(matches(p, each.label) for p in self.must_connect)]
        opens = [_open(cell_check, each) for each in parted if each.label not in joined]
        loose = [_unattached(cell_check, label) for label in nets.unattached]
        weak = [_weak(cell_check, contact) for contact in nets.weak_contacts]
        count = len(opens) + nets.weak_contact_count
        summary = f"{counted(count, 'open')} among {counted(nets.label_count, 'label')}"
        if loose:
            summary += f", {len(loose):,} on nothing"
        notes = (f"Left for the parent to join: {listed(joined)}",) if joined else ()
        return Found(summary, count + len(loose), opens + loose + weak, notes)


def _weak(cell_check: CellCheck, contact: WeakContact) -> Finding:
    first, *others = contact.layers
    how = f"{others[0]} touches {first} without overlapping it" if others else f"two {first} shapes meet in a corner"
    return Finding(
        message=f"{f'The net of {listed(contact.labels, 4)}' if contact.labels else 'A net'} holds together only "
        f"here, where {how}. That cannot be relied on: overlap them if they are one net, or else part them.",
        layer=level_layer(cell_check, first),
        bbox=box_around(contact.point),
        nets=contact.labels,
        _context=tuple(level_layer(cell_check, level) for level in others),
    )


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
        message=f"{found.label} is on {len(found.places):,} separate nets. {advice}, or waive it if the parent does.",
        layer=layer,
        bbox=places[0],
        related=tuple(places[1:]),
        nets=(found.label,),
        value=len(found.places),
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
