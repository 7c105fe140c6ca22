"""Large, seeded layouts that are not axis-parallel. The top cell is TOP, and its outline is 99/0.

The first four have 1.6 to 2.9 million vertices at scale 1, and a twin in which five shapes are gone and five have
moved. The other five are awkward for tiles.
"""

import random
from cmath import exp, rect
from itertools import pairwise
from math import ceil, hypot, pi, sin, sqrt
from pathlib import Path

import gdstk

from benchmarks import cache


def disc(centre, radius, sides, layer, phase=0.0):
    return gdstk.Polygon([centre + rect(radius, phase + 2 * pi * k / sides) for k in range(sides)], layer)


def arc(centre, radius, start, end, steps):
    return [centre + rect(radius, start + (end - start) * k / steps) for k in range(steps + 1)]


def strip(spine, width, layer):
    return gdstk.FlexPath(spine, width, layer=layer, tolerance=1e-4).to_polygons()


def photonic(rng, scale):
    """1/0 cores and grating teeth, 2/0 cladding that overlaps its neighbours. No two devices are alike."""
    side, shapes = ceil(16 * sqrt(scale)), []
    for origin in (complex(250 * i, 250 * j) for i in range(side) for j in range(side)):
        start, radius = origin + 40 + 30j, rng.uniform(8, 20)
        spines = [[start + 170 * k / 40 for k in (0, 40)]]
        spines.append(arc(start + rng.uniform(40, 130) + (radius + 0.7) * 1j, radius, 0, 2 * pi, 160))
        for lane in range(4):  # a fan of S-bends, 3 um apart at the start
            rise = 3 * lane + rng.uniform(5, 7)
            spines.append([start + 1.7 * k + (50 + 3 * lane + rise * sin(pi * k / 200) ** 2) * 1j for k in range(101)])
        inner, turn = rng.uniform(8, 14), rng.uniform(0, 2 * pi)  # a delay spiral of pitch 4 um
        steps = range(rng.randint(500, 700))
        spines.append([origin + 125 + 185j + rect(inner + k / 25, turn + k * pi / 50) for k in steps])
        for spine in spines:
            shapes += strip(spine, 0.5, 1) + strip(spine, 6.5, 2)
        for tip, way in ((start, pi), (start + 170, 0)):  # focusing grating couplers
            pitch = rng.uniform(0.6, 0.7)
            shapes.append(gdstk.Polygon([tip - rect(0.8, way), *arc(tip, 16, way - 0.3, way + 0.3, 20)], 1))
            shapes.append(gdstk.Polygon([tip - rect(4, way), *arc(tip, 34, way - 0.4, way + 0.4, 20)], 2))
            for tooth in range(1, 21):
                shapes += strip(arc(tip, 16 + pitch * tooth, way - 0.3, way + 0.3, 20), pitch / 2, 1)
    return shapes, 250 * side


def metasurface(rng, scale):
    """1/0 pillars of a lens: 100,000 circles of 24 sides, whose radius follows the wrapped phase."""
    pitch, reach, shapes = 0.45, ceil(sqrt(100_000 * scale / pi)), []
    for i in range(-reach, reach + 1):
        for j in range(-reach, reach + 1):
            if hypot(i, j) <= reach:
                phase = (hypot(pitch * hypot(i, j), 200) - 200) / 0.94 % 1
                centre = pitch * complex(i + reach + 1, j + reach + 1)
                shapes.append(disc(centre, 0.06 + 0.13 * phase + rng.uniform(0, 0.004), 24, 1))
    return shapes, pitch * (2 * reach + 2)


def ground(rng, scale):
    """2/0 gaps of resonators and qubits, 3/0 flux holes. The metal is 99/0 - 2/0 - 3/0, with 1 + 3 pieces a qubit."""
    side, shapes, taken = ceil(8 * sqrt(scale)), [], set()
    for origin in (complex(1200 * i, 1200 * j) for i in range(side) for j in range(side)):
        bend, length, spine = rng.uniform(22, 28), rng.uniform(400, 700), []
        for leg in range(14):
            centre = origin + complex(200 + length * (leg % 2), 100 + bend * (2 * leg + 1))
            spine += arc(centre, bend, -pi / 2, pi / 2 if leg % 2 else -3 * pi / 2, 64)
        shapes += gdstk.boolean(strip(spine, 22, 0), strip(spine[1:-1], 10, 0), "not", layer=2)
        qubit = origin + complex(rng.uniform(300, 900), 1050)
        pads = [disc(qubit + way * rect(55, rng.uniform(0, 0.3)), 45, 128, 0) for way in (1, -1)]
        shapes += gdstk.boolean(disc(qubit, 120, 256, 0), pads, "not", layer=2)
        near = [a + (b - a) * k / 80 for a, b in pairwise(spine) for k in range(80 if abs(b - a) > 9 else 1)]
        near += [qubit + rect(r, k / 15) for r in range(0, 121, 15) for k in range(95)]
        taken |= {(int(p.real // 30) + i, int(p.imag // 30) + j) for p in near for i in (-1, 0, 1) for j in (-1, 0, 1)}
    for i in range(40 * side):
        shapes += [disc(complex(30 * i + 15, 30 * j + 15), 3, 24, 3) for j in range(40 * side) if (i, j) not in taken]
    return shapes, 1200 * side


def board(rng, scale):
    """1/0 and 2/0 buses with 45-degree jogs, as paths; 3/0 octagonal vias; 4/0 octagonal spiral inductors."""
    side, shapes = ceil(28 * sqrt(scale)), []
    for origin in (complex(400 * i, 400 * j) for i in range(side) for j in range(side)):
        for layer, way, corner in ((1, 1, 10 + 40j), (2, 1j, 360 + 10j)):
            x, y, route = 0, 0, [0j]
            while x < 320:
                run, target = rng.randint(12, 30), rng.randint(-14, 14)
                if target != y:
                    route += [complex(x + run, y), complex(x + run + abs(target - y), target)]
                    x, y = x + run + abs(target - y), target
            for lane in range(24):
                spine = [origin + corner + way * (p + 13j * lane) for p in route[: len(route) - rng.randint(0, 4)]]
                shapes.append(gdstk.FlexPath(spine, rng.choice((2, 3, 4)), layer=layer, simple_path=True))
                for end in (spine[0], spine[-1]):
                    shapes += [disc(end, 4, 8, layer, pi / 8), disc(end, 2, 8, 3, pi / 8)]
        inner = rng.uniform(30, 60)
        coil = [origin + 200 + 200j + exp(1j * pi * (2 * k + 1) / 8) * (inner + 12 * ((k + 2) // 8)) for k in range(48)]
        shapes.append(gdstk.FlexPath(coil, 8, layer=4, simple_path=True))
    return shapes, 400 * side


def zone_plate(rng, scale):
    """1/0 concentric rings of 2,000 vertices each."""
    wavelength, count = rng.uniform(600, 660), ceil(300 * scale)
    size = sqrt(2 * count * wavelength)
    centre = complex(size, size)
    radii = [(sqrt((2 * n + 2) * wavelength), sqrt((2 * n + 1) * wavelength)) for n in range(count)]
    rings = [arc(centre, outer, 0, 2 * pi, 1000) + arc(centre, inner, 2 * pi, 0, 1000) for outer, inner in radii]
    return [gdstk.Polygon(ring, 1) for ring in rings], 2 * size


def turned_crystal(rng, scale):
    """1/0 holes of a photonic crystal: one array of 90,000, turned by an odd angle."""
    side, hole = ceil(300 * sqrt(scale)), gdstk.Cell("HOLE").add(disc(0, 0.115, 24, 1))
    crystal = gdstk.Cell("CRYSTAL").add(gdstk.Reference(hole, columns=side, rows=side, spacing=(0.42, 0.42)))
    return [gdstk.Reference(crystal, (0.1 * side, 1), rotation=rng.uniform(0.1, 0.2))], 0.6 * side


def placed_pillars(rng, scale):
    """1/0 pillars: 100,000 placements of 64 cells."""
    side, cells = (
        ceil(316 * sqrt(scale)),
        [gdstk.Cell(f"P{k}").add(disc(0, 0.06 + 0.002 * k, 24, 1)) for k in range(64)],
    )
    spots = [(0.45 * (i + 1), 0.45 * (j + 1)) for i in range(side) for j in range(side)]
    return [gdstk.Reference(rng.choice(cells), spot) for spot in spots], 0.45 * (side + 1)


def hatch(rng, scale):
    """1/0 hatched ground: 300 bars each way at 45 degrees, which all cross."""
    count, shapes = ceil(300 * sqrt(scale)), []
    for offset in (10 * k + rng.randint(0, 2) for k in range(count)):
        for along, across in ((1 + 1j, 1 - 1j), (1 - 1j, 1 + 1j)):
            start = 10j * count + offset * across
            shapes.append(
                gdstk.Polygon(
                    [start + a * along + b * across for a, b in ((0, 0), (0, 2), (10 * count, 2), (10 * count, 0))], 1
                )
            )
    return shapes, 20 * count


def stroke(rng, scale):
    """1/0 a stroke of 5,000 discs that lie ten deep."""
    count, wave = ceil(5000 * scale), rng.uniform(80, 100)
    return [disc(complex(1 + 0.05 * k, 4 + 3 * sin(k / wave)), 0.5, 32, 1) for k in range(count)], 0.05 * count + 2


def write(path, shapes, size):
    library = gdstk.Library(unit=1e-6, precision=1e-9)
    top = library.new_cell("TOP").add(gdstk.rectangle((0, 0), (size, size), 99), *shapes)
    library.add(*sorted(top.dependencies(True), key=lambda cell: cell.name))
    library.write_gds(path, max_points=8190)


def generated(make, scale=1.0, revised=False):
    """The file of one of the functions above, or of its twin."""

    def write_layout(path):
        rng = random.Random(1)
        shapes, size = make(rng, scale)
        if revised:
            rng.shuffle(picks := list(range(len(shapes))))
            for index in picks[:5]:
                shapes[index].translate(0.05, 0.03)
            shapes = [shape for index, shape in enumerate(shapes) if index not in picks[5:10]]
        write(path, shapes, size)

    name = f"{make.__name__}{'' if scale == 1 else f'_x{scale:g}'}{'_rev' if revised else ''}.gds"
    return cache.cached(name, [Path(__file__)], write_layout)


LAYOUTS = (photonic, metasurface, ground, board, zone_plate, hatch, stroke, placed_pillars, turned_crystal)
