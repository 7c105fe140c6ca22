"""Finds the likeliest mates of an instance that has no sound one, because it lies at a fault."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from maskarea.comparison.frontier import Frontier, OpenSide, some
from maskarea.comparison.tables import NETLIST

# Points for one pin, by what its two nets are.
_LINKED = 8
_ALIKE = 4  # both are unlinked, and reach the same kinds of pins
_SWAPPED = 5  # the net is linked to another pin of the mate
_FITS = 0  # one is unlinked, and has the pins that the other lacks: an open or a short
_UNLIKE = -2  # both are unlinked, and neither fits in the other
_PIECE = -4  # one is unlinked, and has only some of the pins that the other lacks
_CONFLICT = -6
_WRONG_CELL, _UNKNOWN = -6, 2  # for the instance, and for each of its pins that nothing is linked to

_MOST_TELLING = 16  # pins on a net. To share a larger one, such as a clock, says little
_MOST_ODD = 64  # candidates that share no linked net


class Effort:
    """What searches may still spend on faults, in scored candidates. Two designs that differ all over use it up.

    It also counts the guesses that another search might make in another way.
    """

    def __init__(self, left: int) -> None:
        self.left = left
        self.guesses = 0


class Likeness:
    def __init__(self, frontier: Frontier, effort: Effort) -> None:
        self._frontier, self._effort = frontier, effort
        self._ours, self._theirs = ours, theirs = frontier.sides
        # A net that a fault has changed has a signature that the layout has more often than the netlist.
        surplus = Counter(theirs.signatures) - Counter(ours.signatures)
        self._at_odd_nets: dict[int, set[int]] = defaultdict(set)  # by slot
        for signature, waiting in zip(theirs.signatures, theirs.waiting, strict=True):
            for slot, instances in waiting.items() if signature in surplus else ():
                self._at_odd_nets[slot] |= instances

    def best(self, instance: int, more: Iterable[int] = ()) -> tuple[int, list[int]]:
        """The highest score, and the mates that have it. None do if the instance is better left unpaired."""
        scores = self._scores(instance, chain(self._neighbours(instance), more))
        if max(scores.values(), default=0) <= _LINKED:
            scores |= self._scores(instance, self._at_loose_ends(instance))
        highest = max(scores.values(), default=0)
        return highest, sorted(mate for mate, score in scores.items() if score == highest)

    def _scores(self, instance: int, candidates: Iterable[int]) -> dict[int, int]:
        mates = set(candidates) if self._effort.left > 0 else ()
        self._effort.left -= len(mates)
        return {mate: score for mate in mates if (score := self._score(instance, mate)) is not None}

    def _neighbours(self, instance: int) -> Iterator[int]:
        """Those on the nets that the instance's are linked to."""
        ours, theirs = self._ours, self._theirs
        yield from some(self._frontier.pool(NETLIST, instance) or (), _MOST_ODD)
        for net, slot in zip(ours.nets[instance], ours.slots[instance], strict=True):
            for other in (other for other in some(ours.links[net]) if other >= 0):
                yield from some(theirs.waiting[other].get(slot, ()))
                yield from some(mate for mates in theirs.waiting[other].values() for mate in mates)

    def _at_loose_ends(self, instance: int) -> Iterator[int]:
        """Those that an open may have cut off."""
        ours, theirs = self._ours, self._theirs
        for net, slot in zip(ours.nets[instance], ours.slots[instance], strict=True):
            if ours.links[net]:
                yield from some((mate for mate in self._at_odd_nets[slot] if mate not in theirs.mates), _MOST_ODD)

    def _score(self, instance: int, mate: int) -> int | None:
        nets, others = self._ours.nets[instance], self._frontier.ways(instance, mate)[0]
        if not self._frontier.have_same_pins(instance, mate):
            return self._score_of_wrong_cell(nets, others)
        points = [self._points(net, other, others) for net, other in zip(nets, others, strict=True)]
        if self._ours.cells[instance] != self._theirs.cells[mate]:  # a device of another model or size
            is_alike = (self._score_of_wrong_cell(nets, others) or 0) > 0 and points.count(_CONFLICT) <= 1
            return _WRONG_CELL + sum(points) if is_alike else None
        if _LINKED in points or _SWAPPED in points or _CONFLICT not in points:
            return sum(points)
        # Nothing speaks for the pair. It is likelier a missing cell and an extra one, unless all else is known.
        is_surrounded = all(self._ours.links[net] or self._ours.count(net) == 1 for net in nets)
        return sum(points) if is_surrounded and points.count(_CONFLICT) == 1 else None

    def _points(self, net: int, other: int, others: list[int]) -> int:
        ours, theirs = self._ours, self._theirs
        links, other_links = ours.links[net], theirs.links[other]
        if other in links:
            return _LINKED if links[other] + ours.count(net) <= _MOST_TELLING else _ALIKE
        if links and other_links:
            return _SWAPPED if any(each in links for each in others) else _CONFLICT
        if links or other_links:
            piece, whole = ((theirs, other), (ours, net)) if links else ((ours, net), (theirs, other))
            elsewhere = sum(piece[0].count(each) for each in links or other_links if each >= 0)
            is_rest = whole[0].count(whole[1]) == piece[0].count(piece[1]) + elsewhere
            return _CONFLICT if not _fits(*piece, *whole) else _FITS if is_rest else _PIECE
        if ours.signatures[net] == theirs.signatures[other]:
            return _ALIKE
        return _FITS if _fits(theirs, other, ours, net) or _fits(ours, net, theirs, other) else _UNLIKE

    def _score_of_wrong_cell(self, nets: list[int], others: list[int]) -> int | None:
        ours, theirs = self._ours, self._theirs
        linked = sum(any(other in ours.links[net] for other in others) for net in nets)
        free = min(sum(not side.links[net] for net in own) for side, own in ((ours, nets), (theirs, others)))
        conflicts = max(len(nets), len(others)) - linked - free
        return _WRONG_CELL + _LINKED * linked + _UNKNOWN * free + _CONFLICT * conflicts if linked > conflicts else None


def _fits(side: OpenSide, piece: int, other_side: OpenSide, whole: int) -> bool:
    room = other_side.waiting[whole]
    return all(len(instances) <= len(room.get(slot, ())) for slot, instances in side.waiting[piece].items())
