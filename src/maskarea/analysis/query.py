"""The drawn shapes at points, in a region or along a ray."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.tolerances import VERTEX_NOISE
from maskarea.base.units import HALF_UNITS, BBox, Number, PointDbu, Real
from maskarea.drawn._native import Parts
from maskarea.drawn.drawn_cell import HEADINGS, Direction, DrawnCell, DrawnShape
from maskarea.drawn.windows import Place, around, clusters
from maskarea.layout.layout import errors_naming
from maskarea.request.request import MOST_LISTED, Layers, LayoutSource, Region, Scope, as_layout
from maskarea.request.result import Result
from maskarea.tech.technology import Tech

Ray = tuple[Real | str, Real | str, Direction]
Points = Iterable[Iterable[Real | str]]

_SHAPES_PER_STRETCH = 5_000  # of a ray


@dataclass(frozen=True, kw_only=True)
class Hit(DrawnShape):
    point: int | None = None  # an index into the result's `points`; None for a region
    distance_dbu: Number | None = None  # along a ray; 0 if the ray starts in or on the shape


@dataclass(frozen=True, kw_only=True)
class QueryResult(Result):
    """What `query` returns."""

    top: str
    points: tuple[PointDbu, ...]  # those asked about, or the ray's start
    region: BBox | None
    direction: Direction | None
    hits: tuple[Hit, ...]  # by point and distance, then by layer and box


def query(
    layout: LayoutSource,
    *,
    point: Iterable[Real] | None = None,
    points: Points | None = None,
    region: Region = None,
    ray: Ray | None = None,
    cell: str | None = None,
    layers: Layers = None,
    tech: Tech = None,
) -> QueryResult:
    """Find the drawn shapes at a place, with the cells that draw them. A shape's edge counts as part of it.

    Give one of `point`, `points`, `region` and `ray`. Lengths are in µm.

    Args:
        point: (x, y).
        points: Any number of points, such as an (n, 2) array.
        region: (left, bottom, right, top).
        ray: (x, y, direction), which is "left", "right", "down" or "up". It finds the first shapes on each layer.
        layers: Layers, or unions of them. Default: all.
        layout, cell, tech: As for `area`.
    """
    if sum(each is not None for each in (point, points, region, ray)) != 1:
        raise RequestError("give one of point, points, region and ray.")
    layout, points = as_layout(layout), points if point is None else [point]
    drawn_cell = DrawnCell(layout, cell, Scope(layers, region, tech=tech))
    keys = list(dict.fromkeys(key for choice in drawn_cell.drawn_layers() for key in choice.keys))
    places, direction = [], None
    if points is not None:
        if not isinstance(points, Iterable):
            raise RequestError(f"points must be pairs of x and y in µm, not {points!r}.")
        places = [drawn_cell.place(point) for point in points]
        hits = _at_points(drawn_cell, keys, places)
    elif ray is not None:
        if not isinstance(ray, Sequence) or len(ray) != 3 or str(ray[2]) not in HEADINGS:
            raise RequestError(f"a ray is x and y in µm, and one of {', '.join(HEADINGS)}; not {ray!r}.")
        places, direction = [drawn_cell.place(ray[:2], "the ray's start")], ray[2]
        hits = _along_ray(drawn_cell, keys, places[0], direction)
    else:
        hits = _in_region(drawn_cell, keys)
    ranks = {key: rank for rank, key in enumerate(drawn_cell.cell.layers)}
    with errors_naming(layout.source):
        found = sorted(hits, key=lambda hit: (hit.point, hit.distance_dbu, ranks[hit.layer], hit.bbox, hit.cell_path))
    return QueryResult(
        top=drawn_cell.cell.name,
        dbu_um=layout.dbu_um,
        warnings=drawn_cell.request.warnings(drawn_cell.cell) + (() if ray else _stray_warnings(drawn_cell, places)),
        points=tuple(map(HALF_UNITS.point, places)),
        region=HALF_UNITS.bbox(drawn_cell.region) if drawn_cell.region else None,
        direction=direction,
        hits=tuple(found),
    )


def _in_region(drawn_cell: DrawnCell, keys: list[str]) -> Iterator[Hit]:
    assert drawn_cell.region is not None
    drawn = drawn_cell.walker(keys).shapes(around(drawn_cell.region), limit=MOST_LISTED)
    parts = Parts.of(drawn, drawn_cell.indices(keys))
    for shape in dict.fromkeys(map(parts.shape, parts.touching(*drawn_cell.region))):
        yield Hit(**drawn_cell.fields(drawn, shape))


def _at_points(drawn_cell: DrawnCell, keys: list[str], places: list[Place]) -> Iterator[Hit]:
    walker, count = drawn_cell.walker(keys), 0
    for window, indices in clusters(walker, places):
        drawn = walker.shapes(window, limit=MOST_LISTED)
        parts = Parts.of(drawn, drawn_cell.indices(keys))
        found = parts.under([places[index] for index in indices])
        count += len(found)
        if count > MOST_LISTED:
            raise LimitError(
                f"the points lie on over {MOST_LISTED:,} shapes in all, which is the most that can be listed. "
                "Ask about fewer points, or fewer layers with --layer."
            )
        for index, shape in sorted({(index, parts.shape(part)) for index, part in found}):
            yield Hit(**drawn_cell.fields(drawn, shape), point=indices[index])


def _along_ray(drawn_cell: DrawnCell, keys: list[str], start: Place, direction: Direction) -> Iterator[Hit]:
    """Search the ray in sections, nearest first. A layer is dropped from the search once it is hit."""
    axis, sense = HEADINGS[direction]
    walker = drawn_cell.walker(keys)
    if walker.bounds is None:
        return
    near, end = start[axis], walker.bounds[axis + 1 + sense]
    pending = [end] if (end - near) * sense >= 0 else []  # the far ends of the stretches to come
    while pending and keys:
        low, high = sorted((near, pending[-1]))
        stretch = (low, start[1], high, start[1]) if axis == 0 else (start[0], low, start[0], high)
        if high - low > 2 and walker.count(around(stretch), most=_SHAPES_PER_STRETCH) > _SHAPES_PER_STRETCH:
            pending.append(int(low + high) // 2)
            continue
        near = pending.pop()
        drawn = walker.shapes(around(stretch), limit=MOST_LISTED)
        parts = Parts.of(drawn, drawn_cell.indices(keys))
        met: dict[str, list[tuple[float, int]]] = {}
        for part in parts.touching(*stretch):
            shape = parts.shape(part)
            met.setdefault(drawn.layer(shape), []).append((_distance(parts.corners(part), start, axis, sense), shape))
        for distances in met.values():
            least = min(distances)[0]
            for shape in sorted({shape for distance, shape in distances if distance <= least + VERTEX_NOISE}):
                yield Hit(**drawn_cell.fields(drawn, shape), point=0, distance_dbu=HALF_UNITS.length_dbu(least))
        if met and pending:
            keys = [key for key in keys if key not in met]
            walker = drawn_cell.walker(keys)


def _distance(corners: list[Place], start: Place, axis: int, sense: int) -> float:
    """How far a ray goes before it enters a convex outline that it is known to meet."""
    points = [((corner[axis] - start[axis]) * sense, corner[1 - axis] - start[1 - axis]) for corner in corners]
    nearest = min(abs(aside) for _, aside in points)
    entries = []
    for (ahead, aside), (next_ahead, next_aside) in pairwise([*points, points[0]]):
        if aside * next_aside < 0:
            entries.append(ahead + (next_ahead - ahead) * aside / (aside - next_aside))
    if nearest == 0 or not entries:  # it runs through a corner, which may be rounded
        entries += [ahead for ahead, aside in points if abs(aside) == nearest]
    return max(0, min(entries))


def _stray_warnings(drawn_cell: DrawnCell, places: list[Place]) -> tuple[str, ...]:
    left, bottom, right, top = drawn_cell.cell.half_unit_bounds or (0, 0, -1, -1)
    if not (strays := sum(not (left <= x <= right and bottom <= y <= top) for x, y in places)):
        return ()
    which = "the point lies" if len(places) == 1 else f"{strays:,} of the {len(places):,} points lie"
    return (
        f"{drawn_cell.source}: {which} outside cell {drawn_cell.cell.name}. "
        "Points are in µm; `maskarea info` shows the extent.",
    )
