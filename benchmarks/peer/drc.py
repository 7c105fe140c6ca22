"""KLayout's width, spacing and enclosure checks: 1 for each rule that finds something. The rules come as JSON."""

import json
import sys

import klayout.db as db
import klayout.tl as tl
from common import TILE_UM, arguments, finish, region_maker

rules = json.loads(sys.argv.pop())
mode, threads, (source,) = arguments()
layers = {layer: f"in{number}" for number, layer in enumerate(source.layers)}


def distance(rule):
    return round(rule["min"] / source.layout.dbu)


def tiled():
    """One script for all rules, so that a tile merges each layer once."""
    processor = db.TilingProcessor()
    processor.dbu, processor.threads = source.layout.dbu, threads
    processor.tile_size(TILE_UM, TILE_UM)
    processor.tile_border(*[2 * max(rule["min"] for rule in rules)] * 2)
    sums, statements = {rule["name"]: tl.Value(0.0) for rule in rules}, []
    for layer in dict.fromkeys(rule[key] for rule in rules for key in ("layer", "inner") if key in rule):
        processor.input(layers[layer], source.shapes(layer))
        statements.append(f"var merged_{layers[layer]} = {layers[layer]}.merged")
    for number, rule in enumerate(rules):
        processor.output(f"sum{number}", sums[rule["name"]])
        layer, inner = (f"merged_{layers.get(rule.get(key))}" for key in ("layer", "inner"))
        if rule["kind"] != "enclosure":
            found = f"{layer}.{rule['kind']}_check({distance(rule)}).polygons(1)"
        elif rule["min"]:
            found = f"({layer}.enclosing_check({inner}, {distance(rule)}).polygons(1) + ({inner} - {layer}))"
        else:
            found = f"({inner} - {layer})"
        statements.append(f"_output(sum{number}, to_f(_tile ? {found}.area(_tile.bbox) : {found}.area))")
    processor.queue(";".join(statements))
    processor.execute("drc")
    return {name: int(total.value > 0) for name, total in sums.items()}


def fails(rule, regions):
    layer = regions[rule["layer"]]
    if rule["kind"] != "enclosure":
        return not getattr(layer, f"{rule['kind']}_check")(distance(rule)).is_empty()
    inner = regions[rule["inner"]]
    return not (inner - layer).is_empty() or (
        rule["min"] and not layer.enclosing_check(inner, distance(rule)).is_empty()
    )


if mode == "tiled":
    finish(tiled())
region = region_maker(mode, threads)
regions = {rule[key]: None for rule in rules for key in ("layer", "inner") if key in rule}
regions = {layer: region(source.shapes(layer)) for layer in regions}
finish({rule["name"]: int(fails(rule, regions)) for rule in rules})
