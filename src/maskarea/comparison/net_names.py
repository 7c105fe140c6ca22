"""Finds a net of the netlist in the layout, for the commands that take a net's name."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.errors import RequestError
from maskarea.base.names import meant
from maskarea.base.suggest import did_you_mean
from maskarea.comparison.comparison import Pairing

if TYPE_CHECKING:
    from maskarea.tech.labels import Label

_MOST_PLACES = 1000  # spread evenly, besides one for each piece
_MOST_HINTED = 20_000  # names that are searched for one like a misspelt name


def places_of_net(pairing: Pairing, name: str) -> list[Label]:
    """Those of its pins and ports. Empty if the name is no net's, and could be a pin's."""
    alignment, nets = pairing.faults.alignment, pairing.comparands.netlist.nets_by_name
    net = nets.get(meant(name, nets), nets.get(name.removeprefix("\\").strip(), -1))
    if net < 0:
        if "/" in name:
            return []
        hint = did_you_mean(name, list(nets)[:_MOST_HINTED])
        raise RequestError(f"{alignment.netlist.origin}: {name} is no net here, and no label of the layout.{hint}")
    terminals = pairing.faults.terminals
    own = np.flatnonzero(terminals.terminals.expected == alignment.roots[net])
    if not len(own):
        raise RequestError(f"{alignment.netlist.origin}: the net {name} has no pin or port that the layout has too.")
    pieces = own[np.unique(terminals.terminals.found[own], return_index=True)[1]]
    places = map(terminals.place, sorted({*pieces.tolist(), *own[:: len(own) // _MOST_PLACES + 1].tolist()}))
    return [place for place in places if place.level < len(pairing.setup.stack.levels)]
