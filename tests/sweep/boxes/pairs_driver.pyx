"""Calls the pair sweeps from Python, with limits that a small test can reach."""

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort, upper_bound
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, enclosing, make_box, moved, no_box, touching, transposed
from maskarea.base.growing cimport at_least
from maskarea.sweep.boxes._native cimport (
    ALONG_WIRES, ALONG_Y, LOOK_AHEAD, Event, Events, Pair, PairSweep, Receiver, SweepDirection, event_at,
    stream_pairs_in_strips,
)

include "../../../src/maskarea/sweep/boxes/events.pxi"
include "../../../src/maskarea/sweep/boxes/pair_scan.pxi"
include "../../../src/maskarea/sweep/boxes/pairs.pxi"


cdef int append_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef vector[Pair]* kept = <vector[Pair]*>context
    kept.insert(kept.end(), pairs, pairs + count)
    return 0


def touching_pairs(
    bytes rows, size_t split, int looks_per_box=LOOKS_PER_BOX, size_t boxes_per_strip=0, bint lanes=True
):
    """As bytes of int32. With `split`, only pairs of a row before it and a row from it on, counted from there."""
    cdef const Box* boxes = <const Box*><char*>rows
    cdef size_t count = len(rows) // sizeof(Box)
    cdef PairSweep sweep
    cdef vector[Pair] pairs
    cdef size_t first = split or count
    cdef PairQuestion question = question_of(boxes, first, boxes + first, count - first, append_pairs, &pairs)
    if split == count:
        return b""
    if not boxes_per_strip:
        sweep_pairs(&sweep, &question, looks_per_box, lanes and scans_in_lanes())
    elif split:
        stream_pairs_in_strips(boxes, split, boxes + split, count - split, append_pairs, &pairs, boxes_per_strip)
    else:
        stream_pairs_in_strips(boxes, count, NULL, 0, append_pairs, &pairs, boxes_per_strip)
    return (<char*>pairs.data())[:pairs.size() * sizeof(Pair)] if pairs.size() else b""
