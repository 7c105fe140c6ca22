"""Point location: `locate` beside KLayout and STRtree, edits of curves, and the three structures on one input."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import maskarea
from benchmarks import cache, curved_layouts, process
from benchmarks.compare import Settings
from benchmarks.editing import timed
from maskarea import Mask, PieceLocator, Subdivision, TrapezoidMap

LOCATED = ((curved_layouts.ground, "99/0 - 2/0 - 3/0"), (curved_layouts.photonic, "1/0"))
POINTS = 100_000
SIZES = (10_000, 100_000)  # regions
ROWS = 100  # of regions, at every size: so a vertical line always meets as many segments
SINGLE_CALLS = 2000
SNAPPED_SHARE = 1e-4  # of the points may differ from KLayout's, which moves crossings to the grid


def locate(layout: Path, layer: str, settings: Settings, count: int = POINTS) -> bool:
    """Returns False if KLayout or shapely finds other points on the layer."""
    print(f"\nlocate: {count:,} points on {layer} of {layout.name}", flush=True)
    extent = maskarea.info(layout)
    low, high = np.reshape(extent.bbox, (2, 2)) * extent.dbu_um
    points = np.random.default_rng(7).uniform(low, high, (count, 2)).round(3)
    write = partial(np.savetxt, X=points, fmt="%.3f", delimiter=",", header="x,y", comments="")
    file = cache.cached(f"{count}-points.csv", [layout, Path(__file__)], write)

    command = process.maskarea("locate", layout, "--layer", layer, "--points", file, "--threads", settings.threads)
    process.run(command)  # brings the files into the page cache
    ours = process.median([process.run(command) for _ in range(settings.runs)])
    on = sum(place["kind"] == "piece" for place in ours.answer["layers"][layer]["places"])
    print(f"  {'maskarea':<14}{ours.seconds:8.2f} s{ours.peak_mb:6.0f} MB  {on:,} on a piece")
    agreed, times = True, []
    for mode in (mode for mode in settings.modes if mode in ("flat", "deep")):
        arguments = mode, settings.threads, "", layout, file, *layer.split(" - ")
        peer = process.run(process.klayout("locate", *arguments), limit=settings.limit)
        remark = "cut off"
        if not peer.cut_off:
            agreed &= abs(peer.answer["on"] - on) <= SNAPPED_SHARE * count
            remark = f"{peer.answer['on']:,}; {peer.answer['merging']:.2f} s before it tests a point"
        print(f"  KLayout {mode:<6}{peer.seconds:8.2f} s{peer.peak_mb:6.0f} MB  {remark}", flush=True)
        times.append(peer.seconds)
    if times:
        print(f"  {min(times) / ours.seconds:.1f}× the speed of the fastest mode")
    return beside_strtree(layout, layer, points, settings.runs) and agreed


def beside_strtree(layout: Path, layer: str, points: np.ndarray, runs: int) -> bool:
    locator, polygons = PieceLocator(layout, layer), np.array(maskarea.polygons(layout, layer), object)
    tree, geometries = shapely.STRtree(polygons), shapely.points(points)
    shapely.prepare(polygons)

    def search() -> np.ndarray:
        rows, near = tree.query(geometries)
        holds = shapely.intersects_xy(polygons[near], points[rows])
        found = np.zeros(len(points), np.int64)
        found[rows[holds]] = near[holds] + 1
        return found

    search()  # each side builds some of its index at the first query
    locator.locate_many(points)
    ours, (pieces, holes) = timed(partial(locator.locate_many, points), runs)
    theirs, expected = timed(search, runs)
    # In µm, shapely's edges are rounded, so it can miss a point that is exactly on one.
    differing = np.count_nonzero(np.where(holes, 0, pieces) != expected)
    each = 1e6 / len(points)
    print(f"  queries alone: {ours * each:.2f} µs a point, and STRtree with prepared polygons {theirs * each:.2f} µs")
    print(f"  {theirs / ours:.1f}× its speed; {differing} points differ", flush=True)
    return bool(differing <= SNAPPED_SHARE * len(points))


def move_seconds(mask: Mask, moves: int) -> float:
    """The mean time to move a random shape by 1 µm or back, and to read the area and the count."""
    shapes = np.random.default_rng(8).integers(0, len(mask), moves // 2).tolist()

    def move() -> None:
        for shape in shapes:
            for step in (1, -1):
                mask.move(shape, step, step)
                _ = mask.area, mask.component_count

    _ = mask.component_count
    return timed(move)[0] / (2 * len(shapes))


def curved_edits(layout: Path, layer: str, settings: Settings, moves: int = 2000) -> bool:
    """Returns False if the mask, after all its moves, has other pieces than KLayout's merge."""
    print(f"\nmoving a curved shape: layer {layer} of {layout.name}", flush=True)
    mask = Mask.from_layout(layout, layer)
    ours = move_seconds(mask, moves)
    print(f"  {'maskarea':<14}{ours * 1e6:12,.0f} µs")
    mask.add((-2 * mask.dbu_um, -2 * mask.dbu_um, -mask.dbu_um, -mask.dbu_um))  # the peer's edit
    agreed, times = True, []
    for mode in (mode for mode in settings.modes if mode in ("flat", "deep")):
        arguments = mode, settings.threads, "", layout, layer, -2, -2, -1, -1
        if answer := process.run(process.klayout("remerge", *arguments), limit=settings.limit).answer:
            count, seconds = answer["components"]
            agreed &= count == mask.component_count
            times.append(seconds)
            print(f"  KLayout {mode:<6}{seconds * 1e6:12,.0f} µs  {count:,} pieces, maskarea {mask.component_count:,}")
    if times:
        print(f"  {min(times) / ours:,.0f}× the speed of the fastest mode")

    rings = [
        shapely.get_coordinates(polygon.exterior) for polygon in mask.batch.polygon(list(mask)[:: 1 + len(mask) // 200])
    ]
    edges = [np.hstack([ring[:-1], ring[1:]]) for ring in rings]
    segments = TrapezoidMap(np.concatenate(edges))
    inserting, _ = timed(lambda: [segments.insert_many(each + 1) for each in edges])
    print(
        f"  only to insert a shape's edges in a TrapezoidMap takes {inserting / len(edges) * 1e6:,.0f} µs", flush=True
    )
    return agreed


def quadrilaterals(count: int) -> np.ndarray:
    """(count, 4, 2) vertices in µm. Each lies at random in its own 10 µm square, with 1 µm to spare."""
    rng, cells = np.random.default_rng(9), np.column_stack(np.divmod(np.arange(count), ROWS))
    corners = np.array([(1, 1), (6, 1), (6, 6), (1, 6)]) + rng.uniform(0, 3, (count, 4, 2))
    return (10 * cells[:, None] + corners).round(3)


def mean_seconds(call: Callable[[Any], object], arguments: list[Any], runs: int) -> float:
    return timed(lambda: [call(each) for each in arguments], runs)[0] / len(arguments)


def structure_seconds(count: int, runs: int) -> tuple[dict[tuple[str, str], float], bool]:
    """By structure and operation; and whether all name the same quadrilateral at each point."""
    quads, rng = quadrilaterals(count), np.random.default_rng(10)
    edges, polygons = np.concatenate([quads, np.roll(quads, -1, axis=1)], axis=2), shapely.polygons(quads)
    points = rng.uniform(0, quads.max(axis=(0, 1)), (POINTS, 2)).round(3) + 0.0003
    singles, moved = points[:SINGLE_CALLS].tolist(), rng.integers(0, count, SINGLE_CALLS // 4).tolist()
    layout = maskarea.from_shapely(polygons)
    builders: dict[str, Callable[[], Any]] = {
        "PieceLocator": partial(PieceLocator, layout, "mask", threads=1),
        "TrapezoidMap": partial(TrapezoidMap, edges.reshape(-1, 4)),
        "Subdivision": partial(Subdivision, dict(enumerate(quads))),
    }
    seconds, built, answers = {}, {}, {}
    for name, build in builders.items():
        seconds[name, "build, a region"], built[name] = timed(build)
        seconds[name, "build, a region"] /= count
        batch, answers[name] = timed(partial(built[name].locate_many, points), runs)
        seconds[name, "a point of a batch"] = batch / len(points)
        seconds[name, "one point"] = mean_seconds(built[name].locate, singles, runs)
    segments, plan = built["TrapezoidMap"], built["Subdivision"]

    def move_edges(index: int) -> None:
        for old, new in ((edges[index], edges[index] + 0.5), (edges[index] + 0.5, edges[index])):
            for edge in old:
                segments.delete(edge)
            segments.insert_many(new)
            segments.locate(new[0, :2])

    def move_region(index: int) -> None:
        ring = quads[index, [0, 1, 2, 3, 0]]
        for start, step in ((ring, 0.5), (ring + 0.5, -0.5)):
            plan.move_border(start, step, step)
            plan.locate(singles[index % len(singles)])

    seconds["TrapezoidMap", "move a region, and one point"] = mean_seconds(move_edges, moved, runs) / 2
    seconds["Subdivision", "move a region, and one point"] = mean_seconds(move_region, moved, runs) / 2
    lines = [x for x, _ in singles[:200]]
    seconds["TrapezoidMap", "split and union"] = mean_seconds(lambda x: segments.union(segments.split(x)), lines, runs)
    seconds["STRtree", "build it all again"] = timed(partial(shapely.STRtree, polygons), max(runs, 3))[0]

    expected = np.full(len(points), -1)
    rows, found = shapely.STRtree(polygons).query(shapely.points(points), "intersects")
    expected[rows] = found
    floors, ceilings = segments.locate_many(points)
    cells = [np.nan_to_num(bound[:, :2] // 10 @ (ROWS, 1), nan=-1) for bound in (floors, ceilings)]
    named = np.array([-1 if name is None else name for name in plan.locate_many(points)])
    agreed = (
        np.array_equal(named, expected)
        and np.array_equal(answers["PieceLocator"][0] > 0, expected >= 0)
        and all(np.array_equal(each[rows], found) for each in cells)
    )
    return seconds, agreed


def structures(runs: int, sizes: tuple[int, int] = SIZES) -> bool:
    print(f"\nlocation: µs with {sizes[0]:,} and with {sizes[1]:,} quadrilaterals", flush=True)
    (small, small_agreed), (large, large_agreed) = (structure_seconds(size, runs) for size in sizes)
    for (name, operation), seconds in sorted(large.items()):
        before = small[name, operation]
        print(f"  {name:<14}{operation:<30}{before * 1e6:10,.2f}{seconds * 1e6:11,.2f}  {seconds / before:.1f}×")
    ratio = large["STRtree", "build it all again"] / large["Subdivision", "move a region, and one point"]
    print(f"  a Subdivision's edit and query have {math.floor(ratio):,}× the speed of building an STRtree again")
    if not (small_agreed and large_agreed):
        print("  DISAGREES with STRtree")
    return small_agreed and large_agreed


def suite(settings: Settings) -> bool:
    agreed = [locate(curved_layouts.generated(make), layer, settings) for make, layer in LOCATED]
    agreed.append(curved_edits(curved_layouts.generated(curved_layouts.photonic), "2/0", settings))
    return structures(settings.runs) and all(agreed)
