"""What the analyses of connectivity share: from a stack to planes, and from planes to nets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.expression import Operator
from maskarea.connectivity.graph.plane_stack import Circuit, Mark

if TYPE_CHECKING:
    from maskarea.base.contact import Contact
    from maskarea.layout.selection import Selection
    from maskarea.request.request import Request
    from maskarea.tech.labels import Label
    from maskarea.tech.layers import LayerChoice, LayerExpression
    from maskarea.tech.stack import ResolvedStack

NOWHERE = -1  # the plane of a label whose level the layout lacks


class Probe(NamedTuple):
    """What is measured of one level: all of it, or a part such as the gates of the poly."""

    level: int
    choice: LayerChoice

    @classmethod
    def within(cls, level: int, whole: LayerChoice, part: LayerChoice) -> Probe:
        """A probe is linked to its level. One that reached beyond it would join nets, for all who share the run."""
        if part.is_empty or _is_plainly_within(part.expression, whole.expression):
            return cls(level, whole._replace(expression=part.expression))
        return cls(level, whole._replace(expression=part.expression.joined(Operator.AND, whole.expression)))


def _is_plainly_within(part: LayerExpression, whole: LayerExpression) -> bool:
    """Whether the form of two expressions shows it, as for `poly & diff` and `poly`. That saves a Boolean step."""

    def of_leaf(keys: tuple[str, ...]) -> bool:
        return whole.is_leaf and set(keys) <= set(whole.operands[0])

    def of_node(node: LayerExpression, *children: bool) -> bool:
        if node.operator == Operator.AND:
            return any(children)
        return node.operator == Operator.NOT and children[0]

    return part == whole or part.evaluate(of_leaf, of_node)


class Planes:
    """The levels of a stack that a layout draws, from the bottom up. Each is followed by its probes.

    Attributes:
        levels: The level of each plane.
        of_level, of_probe: The plane of each that is drawn.
    """

    def __init__(self, stack: ResolvedStack, probes: Iterable[Probe] = ()) -> None:
        self._weak_joins = stack.weak_joins
        self.choices: list[LayerChoice] = []
        self.levels: list[int] = []
        self.of_level: dict[int, int] = {}
        self.of_probe: dict[Probe, int] = {}
        drawn_probes = [probe for probe in dict.fromkeys(probes) if not probe.choice.is_empty]
        links = []
        for level, choice in enumerate(stack.choices):
            if choice.is_empty:
                continue
            self.of_level[level] = host = self._add(level, choice)
            for probe in (each for each in drawn_probes if each.level == level):
                if probe.choice == choice:
                    self.of_probe[probe] = host
                else:
                    self.of_probe[probe] = self._add(level, probe.choice)
                    links.append((host, self.of_probe[probe]))
        links += [(self.of_level[a], self.of_level[b]) for a, b in stack.joins if {a, b} <= self.of_level.keys()]
        self.links = tuple(sorted(links, key=lambda link: link[::-1]))

    def circuit(self, request: Request, cell: Selection, contact: Contact, labels: Sequence[Label] = ()) -> Circuit:
        """The circuit to solve for a cell. Mark i is label i."""
        scale = int(cell.dbu / request.grid)
        marks = tuple(Mark(self.of_level.get(level, NOWHERE), scale * x, scale * y) for _, level, x, y in labels)
        masks = tuple(request.mask(cell, choice) for choice in self.choices)
        probes = tuple(plane for plane in self.of_probe.values() if plane not in self.of_level.values())
        return Circuit(masks, self.links, contact, marks, self._weak_joins, probes)

    def add_guard(self, choice: LayerChoice) -> int:
        """Add a plane that belongs to no level and joins nothing."""
        return self._add(NOWHERE, choice)

    def _add(self, level: int, choice: LayerChoice) -> int:
        self.levels.append(level)
        self.choices.append(choice)
        return len(self.choices) - 1
