"""What the analyses of connectivity share: from a stack to planes, and from planes to nets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.expression import Operator
from maskarea.connectivity._native import Relation
from maskarea.connectivity.graph.plane_stack import Mark, PlaneStack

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
        """The part, cut to its level. A probe that reached beyond the level would join nets."""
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


class ResolvedWell(NamedTuple):
    """A well in one layout."""

    level: int  # for points on it; it comes after the stack's
    choice: LayerChoice | None  # None for the substrate, which has no shapes
    tap: Probe


class Planes:
    """The levels of a stack that a layout draws, from the bottom up, each followed by its probes; and then the wells.

    `bridges`, such as resistors, lie beside their level. They and the wells never join the nets of wires.

    Attributes:
        levels: The level of each plane.
        of_level, of_probe, of_bridge, of_well: The plane of each that is drawn.
    """

    def __init__(
        self,
        stack: ResolvedStack,
        probes: Iterable[Probe] = (),
        bridges: Iterable[Probe] = (),
        wells: Sequence[ResolvedWell] = (),
    ) -> None:
        self.choices: list[LayerChoice] = []
        self.guards: list[LayerChoice] = []  # planes after those, which belong to no level and join nothing
        self.levels: list[int] = []
        self._attachments: list[Relation] = []
        self.of_level: dict[int, int] = {}
        self.of_probe: dict[Probe, int] = {}
        self.of_bridge: dict[Probe, int] = {}
        self.of_well: dict[ResolvedWell, int] = {}
        parts = [(each, self.of_probe, Relation.JOINING) for each in dict.fromkeys([*probes, *(w.tap for w in wells)])]
        parts += [(each, self.of_bridge, Relation.BRIDGING) for each in dict.fromkeys(bridges)]
        links = []
        for level, choice in enumerate(stack.choices):
            if choice.is_empty:
                continue
            self.of_level[level] = host = self._add(level, choice)
            for part, planes, attachment in parts:
                if part.level == level and part.choice.expression == choice.expression:
                    planes[part] = host
                elif part.level == level and not part.choice.is_empty:
                    planes[part] = self._add(level, part.choice, attachment)
                    links.append((host, planes[part]))
        links += [(self.of_level[a], self.of_level[b]) for a, b in stack.joins if {a, b} <= self.of_level.keys()]
        for well in wells:
            if well.choice is not None and not well.choice.is_empty:
                self.of_well[well] = plane = self._add(well.level, well.choice, Relation.TAPPING)
                self.of_level[well.level] = plane
                links += [(self.of_probe[well.tap], plane)] if well.tap in self.of_probe else []
        self.links = tuple(sorted(links, key=lambda link: link[::-1]))

    def plane_stack(
        self, request: Request, cell: Selection, contact: Contact, labels: Sequence[Label] = ()
    ) -> PlaneStack:
        """The plane stack to solve for a cell. Mark i is label i."""
        scale = int(cell.dbu / request.grid)
        marks = tuple(Mark(self.of_level.get(level, NOWHERE), scale * x, scale * y) for _, level, x, y in labels)
        masks = tuple(request.mask(cell, choice) for choice in self.choices)
        guards = tuple(request.mask(cell, choice) for choice in self.guards)
        return PlaneStack(masks, self.links, contact, marks, attachments=tuple(self._attachments), guards=guards)

    def _add(self, level: int, choice: LayerChoice, attachment: Relation = Relation.JOINING) -> int:
        self.levels.append(level)
        self._attachments.append(attachment)
        self.choices.append(choice)
        return len(self.choices) - 1
