"""Labels that are one net on purpose, such as unused outputs on a supply."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Collection, Iterable, Sequence

from maskarea.base.errors import RequestError
from maskarea.base.names import matches

_BIT = re.compile(r"\[\d+\]$")
_MOST_ADVISED = 4


class Ties:
    """Each tie is two or more patterns. It applies on a net where two of them match labels.

    So `VGND=out[*]` does not excuse a short between two outputs alone. Two ties combine only through a label that
    both spell out, so with `VPWR=out[*]` as well, an output that joins the two supplies is still a short.
    """

    def __init__(self, ties: Iterable[Sequence[str]] = ()) -> None:
        self._ties = [tuple(tie) for tie in ties]
        self._with_patterns = [tie for tie in self._ties if any("*" in side for side in tie)]
        self._by_name: dict[str, list[tuple[str, ...]]] = {}
        for tie in self._ties:
            for side in tie:
                self._by_name.setdefault(side, []).append(tie)

    def distinct(self, labels: Sequence[str]) -> list[str]:
        """Of the labels on one net, one for each group that is tied. More than one is a short."""
        if not self._ties or len(labels) < 2:
            return list(labels)
        groups: list[tuple[list[str], set[str]]] = []  # the labels, and those of them that are spelt out
        for tie in dict.fromkeys(
            [*self._with_patterns, *(tie for each in labels for tie in self._by_name.get(each, ()))]
        ):
            sides = [own for side in tie if (own := _matching(side, labels))]
            if len(sides) > 1:
                members, spelt = [label for own in sides for label in own], set(tie).intersection(labels)
                for group in [group for group in groups if group[1] & spelt]:
                    groups.remove(group)
                    members, spelt = group[0] + members, group[1] | spelt
                groups.append((members, spelt))
        covered, firsts = set[str](), []
        for members, spelt in sorted(groups, key=lambda group: -len(set(group[0]))):
            if rest := [label for label in members if label not in covered]:
                firsts.append(next((label for label in rest if label in spelt), rest[0]))
                covered.update(rest)
        return sorted([*firsts, *(label for label in labels if label not in covered)])

    def extended(self, ties: Iterable[Iterable[str]]) -> Ties:
        return Ties([*self._ties, *map(tuple, ties)])

    def warnings(self, labels: Collection[str]) -> list[str]:
        idle = dict.fromkeys(side for tie in self._ties for side in tie if not _matching(side, labels))
        return [f"A tie names {side}, which matches no label." for side in idle]


NO_TIES = Ties()


def read_ties(texts: Iterable[str]) -> Ties:
    ties = []
    for text in texts:
        if len(sides := [side.strip() for side in text.split("=")]) < 2 or not all(sides):
            raise RequestError(f"a tie joins labels with =, as in VGND=uo_out[*], not {text!r}.")
        ties.append(sides)
    return Ties(ties)


def tie_advice(labels: Sequence[str], is_supply: Callable[[str], object]) -> str:
    """How to settle a short that is meant. Nothing for two supplies, which are seldom one net on purpose."""
    if len(supplies := [label for label in labels if is_supply(label)]) > 1:
        return ""
    anchor = (supplies or [label for label in labels if not _BIT.search(label)] or labels)[0]
    buses: dict[str, list[str]] = {}
    for label in labels:
        if label != anchor:
            buses.setdefault(_BIT.sub("[*]", label), []).append(label)
    ties = [f"--tie {shlex.quote(f'{anchor}={bus if bits[1:] else bits[0]}')}" for bus, bits in buses.items()]
    options = " ".join(ties[:_MOST_ADVISED]) + (" and so on" if ties[_MOST_ADVISED:] else "")
    return f"If they are tied on purpose, give {options}, or give `check` a --netlist that assigns them."


def _matching(pattern: str, labels: Collection[str]) -> list[str]:
    if "*" not in pattern and pattern in labels:
        return [pattern]
    return [label for label in labels if matches(pattern, label)]
