"""Untimed: the densities and spacing faults of one filled layer. fill.py CELL FILE TASK, where TASK is JSON."""

import json
import sys

import klayout.db as db
from common import Source, finish

source, task = Source(sys.argv[2], sys.argv[1]), json.loads(sys.argv[3])


def union(keys):
    region = db.Region()
    for key in keys:
        region.insert(source.shapes(key))
    return region


def too_near(keys, distance, only_edges=False):
    other, units = union(keys), max(1, round(distance / source.layout.dbu))
    if only_edges:
        return (fill.sized(units - 1).interacting(other.edges())).count()
    return fill.interacting(other).count() + fill.separation_check(other, units).count()


fill = union([task["fill"]])
faults = {
    "overlap": fill.count() - fill.merged().count(),
    "space": fill.space_check(round(task["space"] / source.layout.dbu)).count(),
    "clearance": too_near(task["metal"], task["clearance"]),
    "keep-out": sum(too_near(*each) for each in task["keep_out"]),
}
covered, *slits = map(union, task["measured"])
covered = (covered - slits[0] if slits else covered).merged()
boxes = [db.Box(*map(round, box)) for box in task["boxes"]]
finish({"faults": faults, "densities": [covered.area(box) / box.area() for box in boxes]})
