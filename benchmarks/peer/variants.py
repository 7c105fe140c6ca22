"""Untimed: writes a variant of a routed layout. variants.py CELL FILE COPY VARIANT [ARGUMENT...]

`nameless` drops the instances' names. `copies N` puts N copies of the top cell's content side by side, with `_K` after
the names of instances and labels. `faults METAL CUT` adds twelve bridges between neighbouring wires of the metal, and
removes twelve vias of the cut. `placed N SUPPLY...` places the top cell N times in a new cell `copies`, with `_K` after
all labels but the supplies. `flat` opens all cells and drops their texts. `without CELL` deletes a cell.
"""

import random
import sys

import klayout.db as db
from common import Source, finish

FAULTS = 12
NAME_PROPERTY = 61

cell, file, copy, variant, *arguments = sys.argv[1:]
source = Source(file, cell, editable=True)
layout, top, rng = source.layout, source.top, random.Random(0)


def nameless():
    for instance in list(top.each_inst()):
        instance.prop_id = 0


def copies(count):
    instances = [(each.cell_inst.dup(), each.property(NAME_PROPERTY)) for each in top.each_inst()]
    shapes = {index: db.Shapes() for index in layout.layer_indexes()}
    for index, own in shapes.items():
        own.insert(top.shapes(index))
    pitch = top.bbox().width() + round(10 / layout.dbu)
    top.clear()
    for number in range(int(count)):
        shift = db.Trans(number * pitch, 0)
        for array, name in instances:
            placed = top.insert(array.transformed(shift))
            if name is not None:
                placed.set_property(NAME_PROPERTY, f"{name}_{number}")
        for index, own in shapes.items():
            top.shapes(index).insert(own, db.Shapes.SRegions, shift)
            for text in (shape.text for shape in own.each(db.Shapes.STexts)):
                text.string = f"{text.string}_{number}"
                top.shapes(index).insert(text.transformed(shift))


def placed(count, *supplies):
    parent, pitch = layout.create_cell("copies"), top.bbox().width() + round(10 / layout.dbu)
    for number in range(int(count)):
        shift = db.Trans(number * pitch, 0)
        parent.insert(db.CellInstArray(top.cell_index(), shift))
        for index in layout.layer_indexes():
            for text in (shape.text for shape in top.shapes(index).each(db.Shapes.STexts)):
                text.string += "" if text.string in supplies else f"_{number}"
                parent.shapes(index).insert(text.transformed(shift))


def flat():
    for child in top.called_cells():
        for index in layout.layer_indexes():
            layout.cell(child).shapes(index).clear(db.Shapes.STexts)
    top.flatten(True)


def without(name):
    layout.cell(name).delete()


def faults(metal, cut):
    wires = db.Region(top.shapes(source.layers[metal])).merged()
    width = min(min(box.width(), box.height()) for box in (wire.bbox() for wire in wires.each()))
    gaps = wires.isolated_check(3 * width, False, db.Metrics.Projection)
    boxes = sorted(gap.bbox() for gap in gaps.each() if gap.first.length() > 10 * width)
    for box in rng.sample(boxes, min(FAULTS, len(boxes))):
        left, bottom = box.left, box.bottom
        if box.width() > box.height():
            bridge = db.Box(box.center().x, bottom, box.center().x + width, box.top)
        else:
            bridge = db.Box(left, box.center().y, box.right, box.center().y + width)
        top.shapes(source.layers[metal]).insert(bridge)
    cuts = source.layers[cut]
    vias = [each for each in top.each_inst() if each.size() == 1 and each.cell.shapes(cuts).size() == 1]
    if not vias:  # they are drawn in the top cell. Those of supplies come in groups, and would not be missed
        grouped = db.Region(top.shapes(cuts)).sized(width).merged()
        lone = {each.bbox().center() for each in grouped.each() if each.bbox().area() < 20 * width**2}
        vias = sorted((each for each in top.shapes(cuts).each() if each.bbox().center() in lone), key=db.Shape.bbox)
    for via in rng.sample(vias, min(FAULTS, len(vias))):
        via.delete()


{each.__name__: each for each in (nameless, copies, placed, flat, without, faults)}[variant](*arguments)
options = db.SaveLayoutOptions()
options.set_format_from_filename(copy)
options.write_context_info = False
layout.write(copy, options)
finish({})
