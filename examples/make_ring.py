"""Writes a design for openEBL: a ring resonator beside a waveguide that joins two grating couplers.

    python make_ring.py FILE GAP

GAP is the distance from the ring to the waveguide. The couplers are stand-ins for the kit's, with its name, outline,
pin and fibre target but no grating. Lengths are in µm.
"""

import argparse

import gdstk
from make_chip import box, write

SI, PIN, TEXT, OUTLINE, TARGET, FLOOR_PLAN, BLACK_BOX = (1, 0), (1, 10), (10, 0), (68, 0), (81, 0), (99, 0), (998, 0)
WIDTH, RADIUS, FIBRE_PITCH, BUS_X = 0.5, 10, 127, 20


def pin(y):
    return box(PIN, -0.05, y - WIDTH / 2, 0.05, y + WIDTH / 2)


def coupler():
    cell = gdstk.Cell("ebeam_gc_te1550").add(box(OUTLINE, -40, -14, 0, 14), box(BLACK_BOX, -30, -7, -10, 7), pin(0))
    return cell.add(box(SI, -10, -WIDTH / 2, 0, WIDTH / 2), gdstk.ellipse((-20, 0), 4, layer=TARGET[0]))


def resonator(gap):
    corners = (0, 0), (BUS_X, 0), (BUS_X, FIBRE_PITCH), (0, FIBRE_PITCH)
    bus = gdstk.FlexPath(corners, WIDTH, bend_radius=RADIUS, tolerance=0.001, layer=SI[0])
    centre = BUS_X + WIDTH + gap + RADIUS, FIBRE_PITCH / 2
    ring = gdstk.ellipse(centre, RADIUS + WIDTH / 2, RADIUS - WIDTH / 2, tolerance=0.001, layer=SI[0])
    outline = box(OUTLINE, 0, -2, centre[0] + RADIUS + 2, FIBRE_PITCH + 2)
    return gdstk.Cell("resonator").add(*bus.to_polygons(), ring, outline, pin(0), pin(FIBRE_PITCH))


def design(gap):
    low, high, grating = (50, 20), (50, 20 + FIBRE_PITCH), coupler()
    top = gdstk.Cell("top").add(box(FLOOR_PLAN, 0, 0, 605, 410), gdstk.Reference(resonator(gap), low))
    top.add(gdstk.Reference(grating, low), gdstk.Reference(grating, high))
    top.add(gdstk.Label("opt_in_TE_1550_device_ring", high, layer=TEXT[0]))
    return gdstk.Library("ring").add(top, *sorted(top.dependencies(True), key=lambda cell: cell.name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("file")
    parser.add_argument("gap", type=float)
    arguments = parser.parse_args()
    write(design(arguments.gap), arguments.file)
