"""Sorts pieces into a few masks, such that near pieces share a mask just if they are on one net."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.errors import RequestError
from maskarea.base.roots import roots_of
from maskarea.base.suggest import did_you_mean, listed
from maskarea.checks.cell_check import CellCheck
from maskarea.derived.box import boxes_mask
from maskarea.tech.labels import Label
from maskarea.tech.wells import Well
from maskarea.tiling.operands import LayerMask

if TYPE_CHECKING:
    from maskarea.base.arrays import Floats
    from maskarea.connectivity.graph.planes import ResolvedWell

_NOISE = 1e-6  # of a distance, in units of the grid


class Conductor(NamedTuple):
    """Where the net of a piece is looked up."""

    level: int
    well: ResolvedWell | None = None


def conductor_of(cell_check: CellCheck, layer: str, names: Sequence[str], tap: str | None) -> Conductor:
    """The first of the names that is a level or a well. With a `tap` on that level, the layer is a well of its own."""
    extractor = cell_check.extractor
    known = {level.name: Conductor(at) for at, level in enumerate(extractor.setup.stack.levels)}
    if not tap:
        known |= {well.name: Conductor(own.level, own) for well, own in extractor.wells.items() if well.layer}
    if (name := next((name for name in names if name in known), None)) is None:
        hint = did_you_mean(names[-1], known) or f" It has {listed(list(known), 30)}."
        raise RequestError(f"the stack has no level {'' if tap else 'or well '}{names[-1]}.{hint} Give level.")
    if not tap:
        return known[name]
    well = extractor.resolved(Well(layer, layer, tap, name))
    return Conductor(well.level, well)


def coloured(
    cell_check: CellCheck,
    masks: Sequence[LayerMask],
    conductors: Sequence[Conductor] | None,
    near_um: Fraction,
    all_pieces: bool,
) -> list[dict[int, LayerMask]]:
    """For one mask or two, the pieces of each colour. Without `conductors`, each piece is a net.

    Pieces that are near no other are left out, unless `all_pieces` are wanted.
    """
    import numpy as np
    import shapely

    from maskarea.checks.probes import pieces_of

    shapes = [pieces_of(cell_check, mask, cell_check.contact) for mask in masks]
    pieces, owners = np.concatenate(shapes), np.repeat(np.arange(len(masks)), list(map(len, shapes)))
    pairs = shapely.STRtree(pieces).query(pieces, "dwithin", float(near_um / cell_check.request.grid) - _NOISE)
    pairs = pairs[:, owners[pairs[0]] < owners[pairs[1]] if masks[1:] else pairs[0] < pairs[1]]
    paired = np.flatnonzero(np.bincount(pairs.ravel()))
    points = shapely.get_coordinates(shapely.point_on_surface(pieces))
    nets: list[Hashable] = list(range(len(pieces)))
    if conductors and len(paired):
        found = _nets_at(cell_check, points[paired], owners[paired].tolist(), conductors)
        for piece, net in zip(paired.tolist(), found, strict=True):
            nets[piece] = piece if net is None else ("net", net)  # a piece whose net is not found is one of its own
    of_net = _colours((nets[a], nets[b]) for a, b in pairs.T.tolist())
    colours = np.array([of_net.get(net, 0 if all_pieces else -1) for net in nets])
    dots = (2 * points).round()[:, [0, 1, 0, 1]] + np.array([-1, -1, 1, 1])
    choose = cell_check.request.derived(cell_check.cell).chosen
    inside = Criterion(Quantity.OVERLAPPING, contact=cell_check.contact)
    return [
        {
            colour: choose(inside, mask, boxes_mask(np.ascontiguousarray(dots[(owners == at) & (colours == colour)])))
            for colour in sorted({*colours[owners == at].tolist()} - {-1})
        }
        for at, mask in enumerate(masks)
    ]


def _nets_at(
    cell_check: CellCheck, points: Floats, owners: Sequence[int], conductors: Sequence[Conductor]
) -> list[int | None]:
    """The net at each point, or None. The nets that tap one well count as one."""
    from maskarea.connectivity.cells.extracted import NO_NET
    from maskarea.connectivity.cells.wanted import Wanted

    first, last = conductors[0], conductors[-1]
    if first.well and last.well and first.level == last.level and first != last:  # two wells of the rule's own
        conductors = [first, Conductor(last.level + 1, last.well._replace(level=last.level + 1))]
    in_dbu = (points * float(cell_check.request.grid / cell_check.cell.dbu)).round().astype(int).tolist()
    labels = [Label("", conductors[owner].level, x, y) for owner, (x, y) in zip(owners, in_dbu, strict=True)]
    wells = tuple(dict.fromkeys(each.well for each in conductors if each.well))
    extraction = cell_check.extractor.ask(Wanted(points=tuple(labels), wells=wells), {})()
    roots = roots_of(extraction.taps if wells else ())
    return [None if net == NO_NET else roots.get(net, net) for net in map(extraction.net_at, labels)]


def _colours(pairs: Iterable[tuple[Hashable, Hashable]]) -> dict[Hashable, int]:
    """A number for each net that is paired with another, such that the two of a pair differ."""
    neighbours = defaultdict(list)
    for one, other in pairs:
        if one != other:
            neighbours[one].append(other)
            neighbours[other].append(one)
    colours: dict[Hashable, int] = {}
    for net, near in neighbours.items():
        taken = set(map(colours.get, near))
        colours[net] = next(colour for colour in count() if colour not in taken)
    return colours
