"""KLayout's markers for a rule, beside our findings."""

import json

import klayout.db as db

import maskarea


def markers_of(layout, rule):
    """As polygons one unit larger, so that each has area."""

    def region(key):
        return db.Region(layout.top_cell().begin_shapes_rec(layout.layer(*map(int, rule[key].split("/"))))).merged()

    def units(key):
        return round(rule[key] / layout.dbu)

    layer = region("layer")
    if rule["kind"] == "grid":
        return layer.grid_check(units("step"), units("step")).polygons(1)
    if rule["kind"] == "width":
        return layer.width_check(units("min")).polygons(1)
    if "other" in rule:
        return layer.separation_check(region("other"), units("min")).polygons(1) + (layer & region("other"))
    if "wider_than" in rule:
        wide = layer.sized(-units("wider_than") // 2).sized(units("wider_than") // 2).edges() & layer.edges()
        return wide.separation_check(layer.edges(), units("min")).polygons(1)
    if rule["kind"] == "space":
        return layer.space_check(units("min")).polygons(1)
    markers = layer.enclosing_check(region("inner"), units("min")).polygons(1) + (region("inner") - layer)
    if "end_cap" in rule:
        short = layer.enclosing_check(region("inner"), units("end_cap"), metrics=db.Metrics.Projection).second_edges()
        markers += short.width_check(1, ignore_angle=100).polygons(1)
    return markers


def compared(path, rules, folder):
    """For each rule: our findings, KLayout's markers, and those of each that touch none of the other."""
    tables = ({"name": str(number), **rule} for number, rule in enumerate(rules))
    text = "".join("[[rule]]\n" + "".join(f"{key} = {json.dumps(each[key])}\n" for key in each) for each in tables)
    (config := folder / "tightened.toml").write_text(text)
    layout = db.Layout()
    layout.read(str(path))
    for rule, result in zip(rules, maskarea.check(path, config=config, largest=1_000_000).rules, strict=True):
        ours = db.Region([db.Polygon(db.Box(*map(round, each.bbox)).enlarged(1)) for each in result.findings])
        theirs = markers_of(layout, rule)
        ours.merged_semantics = theirs.merged_semantics = False
        yield ours, theirs, ours.not_interacting(theirs), theirs.not_interacting(ours)
