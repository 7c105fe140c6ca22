"""Edits, rollbacks and every query in any order, against shapes kept as sets of unit cells on a tiny grid."""

from contextlib import ExitStack, suppress
from unittest import mock

import gdstk
import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from support.raster import cells_of, flood

import maskarea
from maskarea import Mask, RequestError

SIDE = 9
STEPS = {"left": (-1, 0), "right": (1, 0), "down": (0, -1), "up": (0, 1)}

whole = st.integers(0, SIDE)
anywhere = st.one_of(whole, st.integers(-2, 4 * SIDE + 2).map(lambda quarters: quarters / 4))  # odd: off the grid
points, windows = st.tuples(anywhere, anywhere), st.tuples(anywhere, anywhere, anywhere, anywhere)
large = st.tuples(whole, whole, whole, whole)
small = st.builds(lambda x, y, w, h: (x, y, x + w, y + h), whole, whole, st.integers(1, 2), st.integers(1, 2))
rectangles = st.one_of(small, small, large)
picks = st.integers(0, 1000)
# Any closed walk along the grid: it may cross itself, double back, and fall into several pieces.
outlines = st.lists(st.tuples(whole, whole), min_size=3, max_size=5).map(
    lambda stops: [point for index, (x, y) in enumerate(stops) for point in ((x, stops[index - 1][1]), (x, y))]
)


def ordered(corners):
    x1, y1, x2, y2 = corners
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def cells_inside(outline):
    edges = [(a[0], a[1], b[1]) for a, b in zip(outline, outline[1:] + outline[:1], strict=True)]
    return {
        (x, y)
        for x, y in cells_of([(0, 0, SIDE, SIDE)])
        if sum((low <= y < high) - (high <= y < low) for at, low, high in edges if at <= x)
    }


def meets(cells, window, touching=True):
    x1, y1, x2, y2 = ordered(window)
    gaps = (min(min(x + 1, x2) - max(x, x1), min(y + 1, y2) - max(y, y1)) for x, y in cells)
    return any(gap >= 0 if touching else gap > 0 for gap in gaps)


def level_edges(cells):
    """The maximal horizontal edges, as (x1, y, x2, y)."""
    for step in (-1, 1):
        bare = {(x, y) for x, y in cells if (x, y + step) not in cells}
        for x, y in bare:
            if (x - 1, y) not in bare:
                end = next(end for end in range(x, x + 2 * SIDE) if (end, y) not in bare)
                yield x, y + (step > 0), end, y + (step > 0)


class MaskMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.shapes = {}
        self.gone = set()
        self.open = []  # of (block, transaction, the shapes when it began)

    @initialize(
        drawn=st.lists(outlines, max_size=4),
        boxes=st.lists(rectangles, max_size=24),
        contact=st.sampled_from(["corner", "edge"]),
        leaf_size=st.sampled_from([1, 2, 5]),
        most_scanned=st.sampled_from([0, 0, 20, 1000]),
    )
    def start(self, drawn, boxes, contact, leaf_size, most_scanned):
        self.contact = contact
        cell = gdstk.Cell("TOP").add(*map(gdstk.Polygon, drawn))
        with mock.patch.multiple("maskarea.editing.store", LEAF_SIZE=leaf_size, MOST_SCANNED=most_scanned):
            self.mask = Mask.from_layout(maskarea.from_gdstk(cell, dbu_um=1), contact=contact)
        centres = np.array(sorted(cells_of([(0, 0, SIDE, SIDE)])))
        for shape in self.mask:
            inside = shapely.contains_xy(self.mask.polygon(shape), *(centres + 0.5).T)
            self.shapes[shape] = set(map(tuple, centres[inside].tolist()))
        expected = [piece for outline in drawn for piece in flood(cells_inside(outline), contact)]
        assert sorted(map(sorted, self.shapes.values())) == sorted(map(sorted, expected))
        self.add_many(boxes)

    def teardown(self):
        while self.open:
            self.open.pop()[0].close()

    def pick(self, index):
        return sorted(self.shapes)[index % len(self.shapes)]

    def meeting(self, window, touching=True):
        return sorted(shape for shape, cells in self.shapes.items() if meets(cells, window, touching))

    def covered(self):
        return set().union(*self.shapes.values())

    def note_added(self, shape, rectangle):
        assert shape not in self.shapes.keys() | self.gone
        self.shapes[shape] = cells_of([ordered(rectangle)])

    @rule(rectangle=rectangles)
    def add(self, rectangle):
        self.note_added(self.mask.add(rectangle), rectangle)

    @rule(boxes=st.lists(rectangles, max_size=5))
    def add_many(self, boxes):
        for shape, rectangle in zip(self.mask.batch.add(boxes).tolist(), boxes, strict=True):
            self.note_added(shape, rectangle)

    @precondition(lambda self: self.shapes)
    @rule(index=picks)
    def remove(self, index):
        self.mask.remove(shape := self.pick(index))
        del self.shapes[shape]
        self.gone.add(shape)

    @precondition(lambda self: self.shapes)
    @rule(index=picks)
    def remove_by_bounds(self, index):
        bounds = self.mask.bounds(self.pick(index))
        cells = cells_of([map(int, bounds)])
        if equal := [shape for shape in self.shapes if cells and self.shapes[shape] == cells]:
            self.mask.remove(bounds)
            del self.shapes[max(equal)]
            self.gone.add(max(equal))
        else:
            with pytest.raises(RequestError, match="has no rectangle"):
                self.mask.remove(bounds)

    @precondition(lambda self: self.gone - self.shapes.keys())
    @rule()
    def remove_again(self):
        with pytest.raises(RequestError, match="no longer in the mask"):
            self.mask.remove(max(self.gone - self.shapes.keys()))

    @precondition(lambda self: self.shapes)
    @rule(index=picks, dx=st.integers(-2, 2), dy=st.integers(-2, 2))
    def move(self, index, dx, dy):
        self.mask.move(shape := self.pick(index), dx, dy)
        self.shapes[shape] = {(x + dx, y + dy) for x, y in self.shapes[shape]}

    @precondition(lambda self: len(self.open) < 3)
    @rule()
    def begin(self):
        block = ExitStack()
        self.open.append((block, block.enter_context(self.mask.transaction()), dict(self.shapes)))

    def restore(self, shapes):
        self.gone |= self.shapes.keys()
        self.shapes = dict(shapes)

    @precondition(lambda self: self.open)
    @rule(index=picks)
    def roll_back(self, index):
        index %= len(self.open)
        _, transaction, before = self.open[index]
        transaction.rollback()
        self.restore(before)
        self.open[index:] = [(block, inner, before) for block, inner, _ in self.open[index:]]

    @precondition(lambda self: self.open)
    @rule(fails=st.booleans())
    def end(self, fails):
        block, _, before = self.open.pop()
        with suppress(ZeroDivisionError), block:
            if fails:
                self.restore(before)
                raise ZeroDivisionError

    @rule(window=large)
    def areas(self, window):
        inside = cells_of([ordered(window)])
        assert list(self.mask) == sorted(self.shapes)
        assert len(self.mask) == len(self.shapes)
        assert self.mask.area == self.mask.area_dbu2 == len(self.covered())
        assert self.mask.drawn_area_in(window) == sum(len(cells & inside) for cells in self.shapes.values())
        if inside:
            assert self.mask.density(window) == len(self.covered() & inside) / len(inside)

    @rule(a=points, b=points)
    def pieces(self, a, b):
        pieces = flood(self.covered(), self.contact)
        assert self.mask.component_count == len(pieces)
        numbers = {shape: self.mask.piece_of(shape) for shape in self.shapes}
        of_pieces = [{numbers[shape] for shape, cells in self.shapes.items() if cells & piece} for piece in pieces]
        assert sorted(map(list, of_pieces)) == [[number] for number in range(len(pieces))]
        assert self.mask.connected(a, b) == any(meets(piece, a * 2) and meets(piece, b * 2) for piece in pieces)
        here = [numbers[shape] for shape in self.meeting(a * 2)]
        assert self.mask.piece_at(a) == (here[0] if here else None)
        assert self.mask.batch.piece_at([a]).tolist() == (here[:1] or [-1])

    @precondition(lambda self: self.shapes)
    @rule(first=picks, second=picks)
    def connected(self, first, second):
        a, b = self.pick(first), self.pick(second)
        pieces = flood(self.covered(), self.contact)
        assert self.mask.connected(a, b) == any(piece & self.shapes[a] and piece & self.shapes[b] for piece in pieces)

    @rule(batch=st.lists(points, max_size=4))
    def shapes_at(self, batch):
        expected = [self.meeting(point * 2) for point in batch]
        assert [self.mask.shapes_at(point) for point in batch] == expected
        assert by_row(*self.mask.batch.shapes_at(batch), len(batch)) == expected

    @rule(batch=st.lists(windows, min_size=1, max_size=3), touching=st.booleans())
    def shapes_in(self, batch, touching):
        expected = [self.meeting(window, touching) for window in batch]
        assert self.mask.shapes_in(batch[0], touching=touching) == expected[0]
        assert by_row(*self.mask.batch.shapes_in(batch, touching=touching), len(batch)) == expected

    @rule(batch=st.lists(windows, min_size=1, max_size=3))
    def count_in(self, batch):
        assert self.mask.batch.count_in(batch).tolist() == [len(self.meeting(window)) for window in batch]

    @rule(at=anywhere, ends=st.lists(anywhere, min_size=2, max_size=2, unique=True), upright=st.booleans())
    def crossings(self, at, ends, upright):
        def turned(row):
            return tuple(row if upright else (row[index ^ 1] for index in range(len(row))))

        crossed = sorted(
            (y if ends[0] < ends[1] else -y, shape, turned((x1, y, x2, y)))
            for shape, cells in self.shapes.items()
            for x1, y, x2, _ in level_edges(set(map(turned, cells)))
            if x1 <= at <= x2 and min(ends) <= y <= max(ends)
        )
        assert self.mask.crossings(turned((at, ends[0], at, ends[1]))) == [row[1:] for row in crossed]

    @rule(origin=points, direction=st.sampled_from(list(STEPS)))
    def ray(self, origin, direction):
        (x, y), (dx, dy) = origin, STEPS[direction]
        expected = None
        for eighths in range(1, 8 * 4 * SIDE):
            if eighths == 1 or (x * dx + y * dy + eighths / 8) % 1 == 0:
                here = self.meeting((x + dx * eighths / 8, y + dy * eighths / 8) * 2)
                if here:
                    expected = here[0], eighths // 2 / 4
                    break
        assert self.mask.ray(origin, direction) == expected


def by_row(rows, shapes, count):
    assert (np.diff(rows) >= 0).all()
    return [sorted(shapes[rows == row].tolist()) for row in range(count)]


TestMask = MaskMachine.TestCase
TestMask.settings = settings(
    max_examples=60,
    stateful_step_count=50,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
