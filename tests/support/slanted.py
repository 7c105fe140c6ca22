"""Checks of random slanted layouts, for the tests and the fuzzer. Each writes the file at `path`."""

import random
from fractions import Fraction

import gdstk
import numpy as np
import pytest
from support.drawn import write_outlines
from support.exact import ExactMask, random_outline
from support.programs import tree

import maskarea
from maskarea.base.expression import Operator
from maskarea.connectivity.graph.plane_stack import PlaneStack
from maskarea.connectivity.plane_jobs import NetJob
from maskarea.layout.selection import select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.geometry import Geometry
from maskarea.request.outlines import merged_pieces
from maskarea.tiling.operands import Operand
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

BOOLEANS = Operator.OR, Operator.NOT, Operator.AND, Operator.XOR


def operands_in(path, count):
    cell = select(maskarea.read(path), None)
    keys = [f"{number}/0" for number in range(1, count + 1)]
    return tuple(Operand(cell.store, cell.cell, (cell.layers[key],) if key in cell.layers else ()) for key in keys)


def rows(pieces, scale):
    """Sorted so that rounding errors cannot change the order."""
    table = [[float(piece.area) / scale**2, *(float(x) / scale for x in piece.bounds), piece.holes] for piece in pieces]
    return np.array(sorted(table, key=lambda row: [round(value + 0.0123456, 5) for value in row]))


def check(path, layers, program=(0,), region=None, scale=1):
    """`layers` are the outlines that the file holds, once placed."""
    mask = tree(operands_in(path, len(layers)), program)
    exact = ExactMask(layers, program, region)
    for tuning in (Tuning(leaf_shapes=1, leaf_side=2 * scale), Tuning(leaf_shapes=40, leaf_side=scale), Tuning()):
        [plain] = Tiler(2, tuning).run([MaskJob(mask, Wants(), region)])
        assert float(plain.area) == pytest.approx(exact.area, rel=1e-9)
        for contact in ("corner", "edge"):
            wants = Wants(perimeter=True, contact=contact, listed=1000, drawing=tuning.leaf_shapes == 1)
            [found] = Tiler(1, tuning).run([MaskJob(mask, wants, region)])
            pieces = exact.pieces(contact)
            assert float(found.area) == pytest.approx(exact.area, rel=1e-9)
            assert float(found.perimeter) == pytest.approx(exact.perimeter, rel=1e-9)
            assert found.pieces.kept == len(pieces)
            np.testing.assert_allclose(rows(found.largest, scale), rows(pieces, scale), atol=1e-5)
            if wants.drawing:
                merged = merged_pieces(Geometry(found.drawing, Fraction(1), None))
                assert all(shape.is_valid for shape in merged)
                areas = [float(piece.area) for piece in pieces]
                np.testing.assert_allclose([shape.area for shape in merged], areas, atol=1e-8 * scale**2)


def check_random_layout(path, seed):
    rng = random.Random(seed)
    size, scale = rng.choice((3, 4, 6)), rng.choice((1, 1, 7, 1000, 100_003))

    def outline():
        dx, dy = rng.randint(-size, 0), rng.randint(-size, 0)
        return [((x + dx) * scale, (y + dy) * scale) for x, y in random_outline(rng, 0, size)]

    layers = [[outline() for _ in range(rng.randint(2, 6))] for _ in range(rng.choice((1, 1, 2)))]
    program = (0,) if len(layers) == 1 else (0, 1, rng.choice(BOOLEANS))
    region = rng.choice((None, None, tuple(Fraction(side * scale, 2) for side in (-4, -3, 2, 5))))
    check(write_outlines(path, *layers), layers, program, region, scale)


def crowded_cell(rng, size, scale):
    """Too many shapes for the oracle, on a grid so small that ties are the rule. Round path ends lie off that grid."""
    cell = gdstk.Cell("CROWD")
    for layer in (1, 2):
        for _ in range(rng.randint(3, 25)):
            x, y = rng.randint(0, size), rng.randint(0, size)
            points = [(x + dx, y + dy) for dx, dy in random_outline(rng, 0, rng.choice((2, 3, size)))]
            if rng.random() < 0.1:  # a long chain
                points = [(x, y), *((x + step, y + rng.randint(1, 2)) for step in range(60)), (x + 60, y)]
            points = [(x * scale, y * scale) for x, y in points]
            if rng.random() < 0.05 and points[0] != points[1]:
                cell.add(gdstk.FlexPath(points[:2], scale, ends="round", simple_path=True, layer=layer))
            else:
                cell.add(gdstk.Polygon(points, layer))
    return cell


def measured(path, program, contact, tuning):
    """The counts, which must be equal however the layout is turned and cut, and then the lengths and areas."""
    operands = operands_in(path, 2)
    wants = Wants(perimeter=True, contact=contact, listed=10_000)
    plane_stack = PlaneStack((tree(operands, program), tree(operands, (1,))), ((0, 1),), contact)
    mask, nets = Tiler(1, tuning).run([MaskJob(tree(operands, program), wants), NetJob(plane_stack)])
    drawn = [(layer.pairs, layer.duplicates) for layer in maskarea.overlaps(path).layers.values()]
    counts = sorted(piece.holes for piece in mask.largest), nets.net_count, nets.weak_count, drawn
    return counts, (float(mask.area), float(mask.perimeter))


def check_orientations(path, seed):
    rng = random.Random(seed)
    size, scale = rng.choice((4, 8, 16)), rng.choice((1, 1, 3, 1001, 10_000_019))
    cell, contact = crowded_cell(rng, size, scale), rng.choice(("corner", "edge"))
    program = rng.choice(((0,), (0, 1, rng.choice(BOOLEANS))))
    found = []
    for orientation in range(8):
        library = gdstk.Library(unit=1e-9, precision=1e-9)
        placed = gdstk.Reference(cell, (0, 0), orientation * np.pi / 2, 1, orientation >= 4)
        library.add(cell, gdstk.Cell("TOP").add(placed)).write_gds(path, max_points=0)
        tuning = Tuning(leaf_shapes=rng.choice((1, 50)), leaf_side=rng.choice((1, 2, 5)) * scale)
        found.append(measured(path, program, contact, tuning if orientation else Tuning()))
        assert found[-1][0] == found[0][0]
        assert found[-1][1] == pytest.approx(found[0][1], rel=1e-9)
