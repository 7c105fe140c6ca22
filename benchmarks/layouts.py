"""Generated layouts. Each function writes about `size` shapes (or vertices) and gives the same bytes every time.

Pitches are irregular, so that no tile repeats, except in `memory`, which is there to repeat.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks import cache, gds
from examples import make_chip

Generator = Callable[[Path, int], None]
LAYER = (1, 0)
SPACE = 100  # nm
SITE, ROW = round(make_chip.SITE * 1000), round(make_chip.HEIGHT * 1000)
GATE_INPUTS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12)


def generated(generator: Generator, size: int) -> Path:
    sources = [Path(file) for file in (__file__, gds.__file__, make_chip.__file__)]
    return cache.cached(f"{generator.__name__}_{size}.gds", sources, lambda path: generator(path, size))


def random_rectangles(path: Path, size: int) -> None:
    """Rectangles in random order, on a field that grows with their number, so about a third is always covered."""
    rng = np.random.default_rng(1)
    corners = rng.integers(0, 850 * math.isqrt(size), (size, 2), np.int32)
    with gds.library(path) as out, out.cell(b"top"):
        out.boxes(LAYER, np.hstack([corners, corners + rng.integers(50, 1000, (size, 2), np.int32)]))


def wire_edges(size: int) -> tuple[np.ndarray, np.ndarray]:
    """The two sides of each vertical wire, and of each horizontal one."""
    xs, ys = np.random.default_rng(2).integers(20, 120, (2, size // 2 * 2)).cumsum(axis=1).reshape(2, -1, 2)
    return xs, ys


def crossing_wires(path: Path, size: int) -> None:
    """Half the wires run each way, and each crosses all of the other half: one piece with size²/4 holes."""
    xs, ys = wire_edges(size)
    with gds.library(path) as out, out.cell(b"top"):
        out.boxes(LAYER, np.column_stack(np.broadcast_arrays(xs[:, 0], 0, xs[:, 1], ys.max())))
        out.boxes(LAYER, np.column_stack(np.broadcast_arrays(0, ys[:, 0], xs.max(), ys[:, 1])))


def crossing_wires_area(size: int) -> int:
    xs, ys = wire_edges(size)
    across, up = int(np.diff(xs).sum()), int(np.diff(ys).sum())
    return across * int(ys.max()) + up * int(xs.max()) - across * up


def band(size: int) -> np.ndarray:
    rng = np.random.default_rng(3)
    steps = size // 4

    def side(sign: int) -> np.ndarray:
        xs = np.concatenate([[0], rng.integers(10, 90, steps).cumsum()])
        xs = np.rint(xs * (50 * steps / xs[-1])).astype(np.int64)  # both sides end at the same x
        return np.column_stack([xs.repeat(2)[1:-1], sign * rng.integers(10, 20_000, steps).repeat(2)])

    return np.vstack([side(-1), side(1)[::-1]])


def one_polygon(path: Path, size: int) -> None:
    """A rectilinear band whose upper and lower sides both step to random heights at random places."""
    with gds.library(path) as out, out.cell(b"top"):
        out.polygon(LAYER, band(size))


def one_polygon_area(size: int) -> int:
    xs, ys = band(size).T
    return -int(np.diff(xs) @ ys[1:])


def diagonals(path: Path, size: int) -> None:
    """Parallel bars at 45°, each as long as all are wide. One gap in a hundred is narrower than `SPACE`."""
    rng = np.random.default_rng(5)
    steps = rng.integers(3 * SPACE // 2, 3 * SPACE, (size, 2))  # along x: a bar, and the gap after it
    steps[::100, 1] = SPACE
    ends = steps.cumsum().reshape(-1, 2)
    left, right, rise = ends[:, 0] - steps[:, 0], ends[:, 0], ends.max() // 2
    with gds.library(path) as out, out.cell(b"top"):
        corners = np.broadcast_arrays(left, 0, right, 0, right + rise, rise, left + rise, rise)
        out.polygons(LAYER, np.column_stack(corners))


def diagonal_faults(size: int) -> int:
    return len(range(0, size - 1, 100))


def close_pairs(path: Path, size: int) -> None:
    """Pairs of squares that are closer than `SPACE`, each far from the other pairs."""
    rng = np.random.default_rng(6)
    pairs = size // 2
    corners = 2000 * np.column_stack(np.divmod(np.arange(pairs), math.isqrt(pairs))) + rng.integers(0, 500, (pairs, 2))
    sides, gaps = rng.integers(200, 500, (pairs, 1)), rng.integers(1, SPACE, (pairs, 1))
    with gds.library(path) as out, out.cell(b"top"):
        for each in (corners, corners + (sides + gaps) * [1, 0]):
            out.boxes(LAYER, np.hstack([each, each + sides]))


def gate_boxes(inputs: int) -> dict[tuple[int, int], np.ndarray]:
    """The example chip's gate with that many inputs, by layer."""
    by_layer = defaultdict(list)
    for rectangle in make_chip.nand(inputs).polygons:
        by_layer[rectangle.layer, rectangle.datatype].append(np.ravel(rectangle.bounding_box()))
    return {layer: np.rint(np.array(boxes) * 1000).astype(np.int64) for layer, boxes in by_layer.items()}


def write_gate(out: gds.Writer, inputs: int) -> int:
    """Returns its number of shapes."""
    by_layer = gate_boxes(inputs)
    with out.cell(gds.cell_name(inputs)):
        for layer, boxes in by_layer.items():
            out.boxes(layer, boxes)
    return sum(map(len, by_layer.values()))


def gate_rows(size: int, shapes_per_gate: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A square die of abutting rows of gates in random order: each gate's inputs, its row, and its origin.

    Odd rows are to be flipped.
    """
    gates, mean_width = size / shapes_per_gate, (np.mean(GATE_INPUTS) + 2) * SITE
    rows = math.ceil(math.sqrt(gates * mean_width / ROW))
    kinds = rng.choice(GATE_INPUTS, (rows, math.ceil(gates / rows)))
    widths, row = (kinds + 2) * SITE, np.indices(kinds.shape)[0]
    return kinds, row, np.stack([widths.cumsum(axis=1) - widths, (row + row % 2) * ROW], axis=-1)


def flat_rows(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    shapes_per_gate = np.mean([sum(map(len, gate_boxes(inputs).values())) for inputs in GATE_INPUTS])
    return gate_rows(size, shapes_per_gate, np.random.default_rng(7))


def flat_gates(path: Path, size: int) -> None:
    """Rows of sky130 gates that share their rails, all drawn in the top cell."""
    kinds, row, origins = flat_rows(size)
    with gds.library(path) as out, out.cell(b"top"):
        for inputs in GATE_INPUTS:
            for layer, boxes in gate_boxes(inputs).items():
                for flipped, sign in enumerate((1, -1)):
                    if len(at := origins[(kinds == inputs) & (row % 2 == flipped)]):
                        out.boxes(layer, (np.tile(at, 2)[:, None] + boxes * [1, sign, 1, sign]).reshape(-1, 4))


def flat_gates_circuit(size: int) -> tuple[int, int]:
    """The transistors, and the nets on their gates and ends.

    Each input has two transistors and a net. The pull-downs have a net above each, and the rows lie between rails.
    """
    kinds = flat_rows(size)[0]
    return 2 * int(kinds.sum()), 2 * int(kinds.sum()) + len(kinds) + 1


def standard_cells(path: Path, size: int) -> None:
    """A square die of abutting rows of gates in random order, with a wire of random length from each gate."""
    rng = np.random.default_rng(4)
    with gds.library(path) as out:
        shapes_per_gate = 1 + np.mean([write_gate(out, inputs) for inputs in GATE_INPUTS])
        kinds, row, origins = gate_rows(size, shapes_per_gate, rng)
        with out.cell(b"top"):
            for inputs in GATE_INPUTS:
                for flipped in (False, True):
                    out.places(inputs, origins[(kinds == inputs) & (row % 2 == flipped)], flipped=flipped)
            starts = np.stack([origins[..., 0] + 160, row * ROW + 190 + 680 * rng.integers(0, 4, kinds.shape)], axis=-1)
            for layer, axis, wires in zip((make_chip.MET2, make_chip.MET3), (1, 0), (0, 1), strict=True):
                corners = starts.reshape(-1, 2)[wires::2]
                sizes = np.full(corners.shape, 140 if axis else 300)
                sizes[:, axis] = rng.integers(1000, 20_000, len(corners))
                out.boxes(layer, np.hstack([corners, corners + sizes]))


def memory(path: Path, size: int) -> None:
    """One array of one cell, whose copies abut and overlap."""
    with gds.library(path) as out:
        side = max(1, math.isqrt(size // write_gate(out, 3)))
        with out.cell(b"top"):
            out.array(3, side, side, (5 * SITE, ROW + 680))
