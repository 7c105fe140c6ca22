"""What to ask of the tiles about edges, and what they answer. Lengths are in database units, and lie on halves."""

from fractions import Fraction
from typing import Literal, NamedTuple

from maskarea.base.edge_layers import LineEnd, is_edges
from maskarea.base.expression import Operator
from maskarea.base.units import Bounds
from maskarea.tiling.operands import LayerMask, is_void

EdgeEnds = tuple[float, float, float, float]  # from (x, y) to (x, y)
Metric = Literal["euclidean", "projection", "square"]
RIGHT_ANGLE = Fraction(90)
_ZERO = Fraction(0)


class Measure(NamedTuple):
    """The least gap between the edges of two masks, or of one. Either may be an edge layer.

    `greatest`, `marks`, `grid` and the three angles each ask for something else in place of that.
    """

    first: LayerMask
    second: LayerMask | None = None
    limit: Fraction = _ZERO
    inverted: tuple[bool, bool] = (False, False)  # for each, whether the gap is inside it
    slack: Fraction = _ZERO  # by which a slanted edge may miss the limit
    angle_limit: Fraction = RIGHT_ANGLE  # edges count only if they are fewer degrees from parallel
    metric: Metric = "euclidean"
    may_abut: bool = False  # edges that touch do not count
    run: Fraction | None = None  # edges count only where they run side by side for longer
    exposed_only: bool = False  # the first mask counts only along the outline of the second
    overlap: Operator | None = None  # what this gives of the two is a fault as well
    end_cap: Fraction = _ZERO  # one side of each corner of the first mask needs this gap,
    end_cap_beside: Fraction = _ZERO  # unless both have this
    whole_sides: bool = False  # a side lacks the end cap if it does so anywhere, and not only at the corner
    greatest: bool = False  # a fault is a part of the first's edges with no edge straight across within the limit
    # Every edge is a fault, with a marker that reaches so far inwards and outwards. Lengths are told up to the limit.
    marks: tuple[Fraction, Fraction] | None = None
    grid: Fraction = _ZERO  # the lines on which the edges must lie
    angle_step: Fraction = _ZERO  # in degrees, of which the edges' angles must be multiples
    sharpest: Fraction = _ZERO  # the least angle of a corner
    bend: Fraction | None = None  # the most by which the edges may turn where two of them meet
    scope: LayerMask | None = None
    scope_operator: Operator = Operator.NOT  # between the faults and the scope

    @property
    def is_idle(self) -> bool:
        """Whether it can find nothing for lack of layers."""
        needs_both = self.second and not (self.greatest or self.overlap == Operator.NOT)
        return is_void(self.first) or bool(needs_both and self.second and is_void(self.second))

    @property
    def length_reach(self) -> Fraction:
        return max(length_reach(side) for side in (self.first, self.second or self.first))

    @property
    def masks(self) -> list[LayerMask]:
        """Those with area that it draws on."""
        masks = []
        for layer in (each for each in (self.first, self.second, self.scope) if each is not None):
            whole, choices = outline_and_choices(layer)
            masks += [whole, *(cover_of(choice) for choice in choices if choice.children[1:])]
        return masks


def outline_and_choices(layer: LayerMask) -> tuple[LayerMask, list[LayerMask]]:
    """The mask whose edges an edge layer has, and the nodes that choose among those, in their order."""
    choices: list[LayerMask] = []
    while is_edges(layer):
        if layer.operator != Operator.EDGES or layer.argument:
            choices.insert(0, layer)
        layer = layer.children[0]
    return layer, choices


def length_reach(layer: LayerMask) -> Fraction:
    """How far from a part of an edge lies what decides whether it is chosen."""
    reach = Fraction(0)
    for argument in (choice.argument for choice in outline_and_choices(layer)[1]):
        if isinstance(argument, LineEnd):
            reach += argument.width + argument.length + 1
        elif argument and argument.measured == "length":
            reach += max(argument.least, argument.most or 0) + 1
    return reach


def edges_of(layer: LayerMask) -> LayerMask:
    return layer if is_edges(layer) else LayerMask(Operator.EDGES, (layer,))


def edges_within(layer: LayerMask, other: LayerMask) -> LayerMask:
    """The edges of a layer that lie in another, or in the mask whose edges that is."""
    return edges_of(layer).joined(Operator.AND, outline_and_choices(other)[0])


def cover_of(choice: LayerMask) -> LayerMask:
    """The mask by which, or by whose outline, an AND or a NOT cuts edges."""
    return outline_and_choices(choice.children[1])[0]


class FaultRecord(NamedTuple):
    bounds: Bounds  # of all its markers
    distance: float | None  # the least in it, or else the least length or angle; None where the masks overlap
    edges: tuple[EdgeEnds, ...]  # the two at that distance, first mask first


class MeasureSummary(NamedTuple):
    total: int
    worst: list[FaultRecord]  # overlaps, then by ascending distance, then by bounds
