"""KLayout's number of nets, by `LayoutToNetlist`. After the file come the layers, each of which joins the next."""

import sys
from itertools import pairwise

import klayout.db as db
from common import Source, finish

mode, threads, cell, file, *layers = sys.argv[1:]
source = Source(file, cell)
if mode == "deep":
    extractor = db.LayoutToNetlist(db.RecursiveShapeIterator(source.layout, source.top, []))
    extractor.threads = int(threads)
    regions = [extractor.make_polygon_layer(source.layers[layer], layer) for layer in layers]
else:
    extractor = db.LayoutToNetlist(source.top.name, source.layout.dbu)
    extractor.threads = int(threads)
    regions = [db.Region(source.shapes(layer)) for layer in layers]
    for region, layer in zip(regions, layers, strict=True):
        extractor.register(region, layer)
for region in regions:
    extractor.connect(region)
for lower, upper in pairwise(regions):
    extractor.connect(lower, upper)
extractor.extract_netlist()

# Counted without flattening the netlist: a net with a pin is part of one in the parent.
counts = {}
for circuit in extractor.netlist().each_circuit_bottom_up():
    own = sum(not net.pin_count() for net in circuit.each_net())
    counts[circuit.name] = own + sum(counts[each.circuit_ref().name] for each in circuit.each_subcircuit())
finish({"nets": counts.get(source.top.name, 0)})
