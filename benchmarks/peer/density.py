"""KLayout's density in sliding windows. After the file come the step in µm and layers such as `8/0+8/22-8/24`.

Windows are two steps wide and clipped at the cell's box. Each square of one step is measured once, and the windows are
summed from those, which is about four times less work than measuring each window.
"""

import sys

import klayout.db as db
from common import TASKS_PER_THREAD, Source, finish, region_maker

mode, threads, cell, file, step_um, *expressions = sys.argv[1:]
source = Source(file, cell)
dbu, box = source.layout.dbu, source.top.bbox()
step = round(float(step_um) / dbu)
columns, rows = -(-box.width() // step), -(-box.height() // step)


def operands(expression):
    """The layers that are united, and those that are taken away."""
    united, *taken = expression.split("-")
    return united.split("+"), taken


class Squares(db.TileOutputReceiver):
    def __init__(self):
        self.areas = [[0] * columns for _ in range(rows)]

    def put(self, column, row, tile, area, dbu, clip):
        self.areas[row][column] = area


def tiled():
    processor = db.TilingProcessor()
    processor.dbu, processor.threads = dbu, int(threads)
    processor.tile_origin(box.left * dbu, box.bottom * dbu)
    processor.tile_size(step * dbu, step * dbu)
    processor.tiles(columns, rows)
    processor.frame = db.Box(box.p1, box.p1 + db.Vector(columns * step, rows * step)).to_dtype(dbu)

    def named(layer):
        processor.input(name := f"in{layer.replace('/', '_')}", source.shapes(layer))
        return name

    receivers, statements = [Squares() for _ in expressions], []
    for number, expression in enumerate(expressions):
        united, taken = operands(expression)
        region = "-".join([f"({'+'.join(map(named, united))})", *map(named, taken)])
        processor.output(f"out{number}", receivers[number])
        statements.append(
            f"var r{number} = {region}; _output(out{number}, to_f(_tile ? r{number}.area(_tile.bbox) : r{number}.area))"
        )
    scripts = min(len(statements), 1 + TASKS_PER_THREAD * int(threads) // (columns * rows))
    for first in range(scripts):
        processor.queue(";".join(statements[first::scripts]))
    processor.execute("density")
    return [receiver.areas for receiver in receivers]


def rasterized(make, expression):
    united, taken = operands(expression)
    region = make(source.shapes(united[0]))
    for layer in united[1:]:
        region = region + make(source.shapes(layer))
    for layer in taken:
        region = region - make(source.shapes(layer))
    return region.merged().rasterize(box.p1, db.Vector(step, step), columns, rows)


if mode == "tiled":
    maps = tiled()
else:
    make = region_maker(mode, int(threads))
    maps = [rasterized(make, expression) for expression in expressions]
answer = {}
for expression, areas in zip(expressions, maps, strict=True):
    windows = [(row, column) for row in range(max(1, rows - 1)) for column in range(max(1, columns - 1))]
    for number, (row, column) in enumerate(windows):
        room = min(2 * step, box.width() - column * step) * min(2 * step, box.height() - row * step)
        answer[f"{expression} window {number}"] = (
            sum(sum(each[column : column + 2]) for each in areas[row : row + 2]) / room
        )
finish(answer)
