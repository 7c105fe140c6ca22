"""Random cells with labels on a tiny grid, placed among random wires."""

import io
import random
from typing import NamedTuple

from support.streams import box, cell, gdsii, reference, text

import maskarea
from maskarea.tech.stack import make_stack

# Layer 4 is a marker that cuts the lower metal.
STACK = make_stack(None, ["1/0 - 4/0", "2/0", "3/0"], {"1/5": "1/0 - 4/0", "3/5": "3/0"})


class Drawn(NamedTuple):
    boxes: list  # (layer, box)
    labels: list  # (text, level, x, y)


def random_drawing(rng, count, size, longest, labels, marker_share):
    boxes = []
    for _ in range(count):
        x, y = rng.randrange(size), rng.randrange(size)
        layer = 4 if rng.random() < marker_share else rng.choice([1, 1, 2, 3])
        boxes.append((layer, (x, y, x + rng.randint(1, longest), y + rng.randint(1, longest))))
    texts = []
    for name in labels:
        layer, (x1, y1, x2, y2) = rng.choice(boxes)
        texts.append((name, 2 if layer == 3 else 0, rng.randint(x1, x2), rng.randint(y1, y2)))
    return Drawn(boxes, texts)


def elements(drawn):
    return [
        *(box(*sides, layer) for layer, sides in drawn.boxes),
        *(text(name, x, y, level + 1) for name, level, x, y in drawn.labels),
    ]


def random_design(seed):
    rng = random.Random(seed)
    markers = rng.choice([0, 0, 0.1])
    kinds = {name: random_drawing(rng, rng.randint(2, 7), 6, 3, "ABB"[: rng.randint(1, 3)], markers) for name in "pq"}
    top = random_drawing(rng, rng.randint(3, 25), 22, 7, "XY", markers)
    top.boxes.extend((layer, (-40, -40, -39, -39)) for layer in (1, 2, 3))
    references, copies = [], []
    for _ in range(rng.randint(1, 6)):
        name, count = rng.choice("pq"), rng.choice([1, 1, 3])
        x, y, turns, mirrored = rng.randrange(22), rng.randrange(22), rng.randrange(4), rng.random() < 0.5
        array = {"counts": (count, 1), "spans": ((7 * count, 0), (0, 0))} if count > 1 else {}
        references.append(reference(name, x, y, 90 * turns, mirrored=mirrored, **array))
        copies += [(name, (x + 7 * step, y, turns, mirrored)) for step in range(count)]
    cells = [cell(name, *elements(drawn)) for name, drawn in kinds.items()]
    inside = [cell("wrapper", *references), cell("TOP", reference("wrapper"), *elements(top))]
    return maskarea.read(io.BytesIO(gdsii(*cells, *inside))), kinds, top, copies
