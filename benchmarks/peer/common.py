"""What the KLayout scripts share. Each is called as SCRIPT MODE THREADS CELL FILE... and prints JSON by layer.

They import nothing that they do not need, skip texts and properties, and leave without freeing the layout.
"""

import json
import os
import sys

import klayout.db as db
import klayout.tl as tl

TILE_UM = 100
TASKS_PER_THREAD = 32


def arguments():
    mode, threads, cell, *files = sys.argv[1:]
    return mode, int(threads), [Source(file, cell) for file in files]


class Source:
    """A cell of a layout file; the top cell if the name is empty."""

    def __init__(self, path, cell, editable=False):
        options = db.LoadLayoutOptions()
        options.text_enabled = options.properties_enabled = editable
        self.layout = db.Layout(editable)
        self.layout.read(path, options)
        self.top = self.layout.cell(cell) if cell else self.layout.top_cell()
        self.layers = {
            f"{info.layer}/{info.datatype}": index
            for index, info in zip(self.layout.layer_indexes(), self.layout.layer_infos(), strict=True)
            if not self.top.bbox(index).empty()
        }

    def shapes(self, layer):
        return self.top.begin_shapes_rec(self.layers[layer] if layer in self.layers else self.layout.layer())

    def mask(self, text, region):
        """A layer, less those that follow it after minus signs."""
        first, *others = (region(self.shapes(layer)) for layer in text.split(" - "))
        for other in others:
            first = first - other
        return first


def region_maker(mode, threads):
    """A function from shapes to a flat or a deep region. Flat regions cannot use threads."""
    if mode == "flat":
        return db.Region
    store = db.DeepShapeStore()
    store.threads = threads
    return lambda shapes: db.Region(shapes, store)


def tiled_areas(sources, layers, expression, threads, border=0):
    """Each layer's area of `expression`, in which {0} and {1} stand for that layer in each source.

    All layers go through one processor, so no thread waits at the end of a layer, and no tile calls into Python.
    """
    processor = db.TilingProcessor()
    processor.dbu, processor.threads = sources[0].layout.dbu, threads
    processor.tile_size(TILE_UM, TILE_UM)
    processor.tile_border(border, border)
    sums = {layer: tl.Value(0.0) for layer in layers}
    statements = []
    for number, layer in enumerate(layers):
        names = []
        for side, source in enumerate(sources):
            inputs = {f"in{number}_{side}_{index}": part for index, part in enumerate(layer.split(" - "))}
            for name, part in inputs.items():
                processor.input(name, source.shapes(part))
            names.append(f"({' - '.join(inputs)})")
        processor.output(f"sum{number}", sums[layer])
        region = expression.format(*names)
        statements.append(f"_output(sum{number}, to_f(_tile ? {region}.area(_tile.bbox) : {region}.area))")
    # A task is one script on one tile, and it sets up every input: a script per layer made a sparse die over ten
    # times slower. So use only as many scripts as it takes to keep the threads busy.
    tiles = 1 + sources[0].top.dbbox().area() // TILE_UM**2
    scripts = min(len(statements), 1 + int(TASKS_PER_THREAD * threads // tiles))
    for first in range(scripts):
        processor.queue(";".join(statements[first::scripts]))
    processor.execute("area")
    return {layer: round(total.value) for layer, total in sums.items()}


def finish(answer):
    print(json.dumps(answer), flush=True)
    os._exit(0)
