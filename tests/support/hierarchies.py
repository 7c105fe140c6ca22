"""Random hierarchies of boxes, written as GDSII and flattened by plain arithmetic."""

from typing import NamedTuple

from support import streams


class Use(NamedTuple):
    cell: int
    mirrored: bool
    turns: int
    origin: tuple[int, int]
    counts: tuple[int, int] = (1, 1)
    steps: tuple[tuple[int, int], tuple[int, int]] = ((0, 0), (0, 0))


class Cell(NamedTuple):
    boxes: list[tuple[int, tuple[int, int, int, int]]]  # a layer number and a box
    uses: list[Use]


def random_cells(rng, layers=2):
    """The last cell is the top. Arrays are apart, abutting, overlapping, stacked, reversed or skewed."""

    def boxes(count, reach, longest):
        def box():
            x, y = rng.randint(-reach, reach), rng.randint(-reach, reach)
            width, height = rng.sample((rng.randint(1, longest), rng.randint(1, 2)), 2)
            return x, y, x + width, y + height

        return [(rng.randint(1, layers), box()) for _ in range(count)]

    def use(below, pitch, most):
        def step():
            return rng.choice((1, 1, 1, -1)) * rng.choice((0, 1, *range(pitch // 2, 2 * pitch)))

        single = Use(rng.randrange(below), rng.random() < 0.5, rng.randrange(4), (step(), step()))
        if rng.random() < 0.35:
            return single
        skew = (lambda: rng.randint(-2, 2)) if rng.random() < 0.25 else (lambda: 0)
        counts = rng.randint(1, most), rng.randint(1, most)
        return single._replace(counts=counts, steps=((step(), skew()), (skew(), step())))

    cells = [Cell(boxes(rng.randint(1, 5), rng.randint(0, 2), 4), []) for _ in range(2)]
    cells += [Cell(boxes(rng.randint(0, 2), 4, 9), [use(2, 4, 4) for _ in range(rng.randint(1, 2))]) for _ in range(2)]
    return [*cells, Cell(boxes(rng.randint(0, 5), 20, 60), [use(4, 10, 7) for _ in range(rng.randint(1, 3))])]


def flattened(cells, layer):
    """The top cell's boxes on a layer, with every copy."""
    flat = []
    for cell in cells:
        boxes = [box for number, box in cell.boxes if number == layer]
        for use in cell.uses:
            (column_x, column_y), (row_x, row_y) = use.steps
            for x1, y1, x2, y2 in flat[use.cell]:
                if use.mirrored:
                    y1, y2 = -y2, -y1
                for _ in range(use.turns):
                    x1, y1, x2, y2 = -y2, x1, -y1, x2
                for column in range(use.counts[0]):
                    for row in range(use.counts[1]):
                        x = use.origin[0] + column * column_x + row * row_x
                        y = use.origin[1] + column * column_y + row * row_y
                        boxes.append((x1 + x, y1 + y, x2 + x, y2 + y))
        flat.append(boxes)
    return flat[-1]


def write_hierarchy(path, cells):
    """In GDSII, with one unit a nanometre. The top cell is TOP."""
    names = [*(f"C{index}" for index in range(len(cells) - 1)), "TOP"]

    def reference(use):
        spans = [(count * x, count * y) for count, (x, y) in zip(use.counts, use.steps, strict=True)]
        counts = None if use.counts == (1, 1) else use.counts
        return streams.reference(names[use.cell], *use.origin, 90 * use.turns, 1, use.mirrored, counts, spans)

    structures = (
        streams.cell(name, *(streams.box(*box, layer) for layer, box in cell.boxes), *map(reference, cell.uses))
        for name, cell in zip(names, cells, strict=True)
    )
    path.write_bytes(streams.gdsii(*structures))
    return path
