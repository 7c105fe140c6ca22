"""Pairing by name, a module at a time, against a search among all the names."""

import random

import pytest

from maskarea.base.path_names import PathNames
from maskarea.comparison.pairing import mates_by_name
from maskarea.comparison.tables import UNPAIRED


@pytest.mark.parametrize("seed", range(40))
def test_copies_of_modules_pair_as_their_full_names_do(seed):
    rng = random.Random(seed)
    sides = []
    for spelling in ("g[{}]", rng.choice(["g[{}]", "G\\[{}\\]"])):
        cells = [[spelling.format(at) for at in rng.sample(range(9), rng.randrange(9))] for _ in range(2)]
        names, flat = PathNames(), []
        for copy in rng.sample(range(8), 6):
            prefix, own = f"b{copy}/", rng.choice(cells)
            flat += [prefix + name for name in own]
            names.add(*((prefix, own) if rng.random() < 0.7 else ("", [prefix + name for name in own])))
        assert list(names) == [names[at] for at in range(len(names))] == flat
        sides.append((names, [name.lower().replace("\\", "") for name in flat]))
    (ours, wanted), (theirs, drawn) = sides
    assert mates_by_name(ours, theirs).tolist() == [drawn.index(each) if each in drawn else UNPAIRED for each in wanted]
