import numpy as np

from maskarea.comparison.colours import Colouring, mixed
from maskarea.comparison.tables import PinTable


def test_colours_reach_the_middle_of_long_chains_in_a_large_design():
    chains, length = 4000, 36
    inputs = (np.arange(chains)[:, None] * (length + 1) + np.arange(length)).ravel()
    count, net_count = len(inputs), chains * (length + 1)
    is_port = np.isin(np.arange(net_count) % (length + 1), (0, length))
    marks = mixed(np.arange(net_count)) * is_port

    def buffers(order):
        nets = np.column_stack([inputs[order], inputs[order] + 1]).ravel()
        return PinTable(np.zeros(count, np.int64), np.full(count, 2), np.tile([0, 1], count), nets, net_count)

    shuffled = np.random.default_rng(0).permutation(count)
    ours, theirs = Colouring([buffers(np.arange(count)), buffers(shuffled)], [marks] * 2, [is_port] * 2).sure_pairs()

    assert len(ours) == count
    assert np.array_equal(ours, shuffled[theirs])
