"""How two labels or points are joined, and which shapes are to blame."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from maskarea.analysis.places import named_end
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.drawn._native import ContactGraph, Side
from maskarea.drawn.conductors import Conductors
from maskarea.drawn.cuts import parting_shapes, smallest_cut
from maskarea.drawn.drawn_cell import DrawnCell, DrawnShape
from maskarea.drawn.gaps import Approach, find_gaps
from maskarea.drawn.scene import close_up, frame_around, outline_of, whole_cell
from maskarea.drawn.windows import Place
from maskarea.layout.layout import Layout, errors_naming
from maskarea.request.replay import replayable
from maskarea.request.request import LayoutSource, Scope, as_contact
from maskarea.request.result import Result
from maskarea.request.scene import MarkKind, Scene
from maskarea.tech.labels import NetLabels
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, Stack, StackLayers, make_stack
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

_LevelParts = list[tuple[int, int]]  # (level, part)
_MOST_STRANDED = 0.5
_MOST_CLOSE_UPS = 3


@dataclass(frozen=True, kw_only=True)
class TraceResult(Result):
    """What `trace` returns. If the ends are not connected, it has `closest` and no other shapes."""

    top: str
    contact: Contact
    start: str
    end: str
    connected: bool
    path: tuple[DrawnShape, ...]  # a shortest chain from the start to the end
    suspects: tuple[DrawnShape, ...]  # likeliest first
    together: bool  # false: removing any one suspect parts the ends. True: none does, and they are a smallest set
    inner_cut: tuple[DrawnShape, ...]  # a smallest set that spares the shapes under the ends, if `suspects` has none
    cell_suspects: tuple[DrawnShape, ...]  # if a set is needed: shapes whose removal from every copy of a cell will do
    closest: tuple[Approach, ...]  # nearest first


class _TraceSight(NamedTuple):
    """What a close-up is to show."""

    mark: tuple[MarkKind, list[Place]]
    shapes: Collection[int]  # it shows their layers
    sides: Sequence[bytes]  # for each part of each level, the `Side` flags of the ends that it is joined to


class _Blame(NamedTuple):
    chain: Sequence[int] = ()
    suspects: Sequence[int] = ()
    together: bool = False
    inner_cut: Sequence[int] = ()
    is_smallest: bool = True
    cell_suspects: Sequence[int] = ()


def trace(
    layout: LayoutSource,
    start: str,
    end: str,
    *,
    cell: str | None = None,
    tech: Tech = None,
    stack: StackLayers = None,
    labels: Labels = None,
    contact: Contact = "corner",
    threads: int | None = None,
    progress: Progress = None,
) -> TraceResult:
    """Find a shortest chain of drawn shapes between two ends, and the shapes whose removal would part them.

    Args:
        start, end: Each is a label of the cell, which stands for every place where it is written; a pin such as
            `"_123_/A"`; or a point such as `"met1@10,12.5"`, in µm.
        tech, stack, labels, contact: As for `nets`.
        layout, cell, threads, progress: As for `area`.
    """
    technology = as_technology(tech)
    scope = Scope(threads=threads, progress=progress, tech=technology)
    run = partial(trace_in_cell, cell=cell, scope=scope, stack=make_stack(technology, stack, labels))
    return replayable(partial(run, names=(start, end), contact=contact), layout)


def trace_in_cell(
    layout: Layout,
    cell: str | None,
    scope: Scope,
    stack: Stack,
    names: tuple[str, str],
    contact: Contact,
    *,
    drawing: bool = False,
    net_labels: NetLabels | None = None,
) -> TraceResult:
    """With `drawing`, the result keeps its scenes."""
    drawn_cell, resolved = DrawnCell(layout, cell, scope), stack.resolve(layout)
    first, second = (named_end(drawn_cell, resolved, name, net_labels) for name in names)
    if first.places == second.places and first.name == second.name:
        raise RequestError(
            f"both ends are {first.name}. To trace between two of its pieces, give a point on each, as in "
            "68/20@10,12.5. `maskarea nets` shows where the pieces of an open are."
        )
    with errors_naming(layout.source):
        conductors = Conductors(drawn_cell, resolved, as_contact(contact))
        (start, start_warnings), (end, end_warnings) = drawn_cell.run(
            (partial(conductors.parts_at, each) for each in (first, second)), (0.85, 0.85)
        )
        [sides] = drawn_cell.run([partial(conductors.network.sides, start, end)], (0.85, 0.9))
        if any(Side.OF_START | Side.OF_END in flags for flags in sides):
            [graph] = drawn_cell.run([partial(conductors.network.graph, start, end, sides)], (0.9, 0.9))
            ends = {conductors.levels[level].shape(part) for level, part in start + end}
            if not drawing:
                del conductors.network, conductors.levels  # to make room for a flow
            [blame], gaps = drawn_cell.run([partial(_blame, conductors, graph, ends)], (0.9, 1)), []
            sights = list(_suspects_seen(conductors, graph, start, end, blame)) if drawing else []
        else:
            blame, gaps = _Blame(), find_gaps(conductors, sides)
            sights = [_TraceSight(("gap", list(gap.places)), gap.shapes, sides) for gap in gaps[:_MOST_CLOSE_UPS]]
    warnings = [*drawn_cell.request.warnings(drawn_cell.cell), *resolved.warnings, *start_warnings, *end_warnings]
    if not blame.is_smallest:
        warnings.append("The set of shapes given parts the two ends, but a smaller one may exist.")
    described = partial(drawn_cell.described, conductors.drawn)
    path = tuple(map(described, blame.chain))
    scenes: list[Scene] = []
    if drawing:
        chain: dict[str, list[list[Place]]] = {}
        for shape, step in zip(blame.chain, path, strict=True):
            chain.setdefault(step.name or step.layer, []).append(outline_of(conductors, shape))
        places = [(each.name, [place for _, place in each.places]) for each in (first, second)]
        scenes += whole_cell(drawn_cell.cell, chain, places)
        scenes += [_close_up(conductors, sight, [first.name, second.name, "both"]) for sight in sights]
    return TraceResult(
        top=drawn_cell.cell.name,
        dbu_um=layout.dbu_um,
        warnings=tuple(warnings),
        contact=contact,
        start=first.name,
        end=second.name,
        connected=bool(blame.chain),
        path=path,
        suspects=tuple(map(described, blame.suspects)),
        together=blame.together,
        inner_cut=tuple(map(described, blame.inner_cut)),
        cell_suspects=tuple(map(described, blame.cell_suspects)),
        closest=tuple(gap.described(conductors) for gap in gaps),
        _scenes=tuple(scenes),
    )


def _blame(conductors: Conductors, graph: ContactGraph, ends: set[int]) -> _Blame:
    """`ends` are the shapes under the two ends."""
    costs = partial(conductors.costs, graph, ends)

    def ranked(shapes: list[int]) -> list[int]:
        return sorted(shapes, key=costs(shapes).__getitem__)

    chain = graph.chain()
    assert chain is not None
    if singles := parting_shapes(graph, list(dict.fromkeys(chain))):
        blame, is_inner = _Blame(chain, ranked(singles)), not ends.issuperset(singles)
    else:
        cut = smallest_cut(graph, costs)
        blame, is_inner = _Blame(chain, ranked(cut.shapes), True, (), cut.is_smallest), ends.isdisjoint(cut.shapes)
    # Removing the shape under a label always separates the ends, which could hide two bridges. So search again.
    if not is_inner and (inner := graph.fixing(ends)) is not None:
        cut = smallest_cut(inner, costs)
        blame = blame._replace(inner_cut=ranked(cut.shapes), is_smallest=blame.is_smallest and cut.is_smallest)
    # A fault in a much-used cell makes so many bridges that the smallest set may be the supply's vias instead.
    if any(map(conductors.drawn.depth, blame.inner_cut or (blame.suspects if blame.together else ()))):
        copies = conductors.drawn.copies([shape for shape in chain if conductors.drawn.depth(shape)])
        if firsts := sorted(set(copies.values())):
            by_cell = graph.renamed(copies)
            shapes = ranked(parting_shapes(by_cell, firsts))
            # Removing a supply's vias disconnects most of it, while removing a bridge leaves both nets whole.
            shapes.sort(key=lambda shape: by_cell.without([shape]).stranded_share() > _MOST_STRANDED)
            blame = blame._replace(cell_suspects=shapes)
    return blame


def _suspects_seen(
    conductors: Conductors, graph: ContactGraph, start: _LevelParts, end: _LevelParts, blame: _Blame
) -> Iterator[_TraceSight]:
    """Each of the first suspects, with the nets that remain when it is removed."""
    shapes = blame.cell_suspects or blame.inner_cut or blame.suspects
    for shape, others in graph.neighbours(shapes[:_MOST_CLOSE_UPS]).items():
        if blame.cell_suspects:
            removed = list(conductors.drawn.copies([shape]))
        else:
            removed = list(shapes) if blame.inner_cut or blame.together else [shape]
        sides = conductors.network.sides(start, end, removed)
        yield _TraceSight(("suspect", outline_of(conductors, shape)), {shape, *others}, sides)


def _close_up(conductors: Conductors, sight: _TraceSight, names: Sequence[str]) -> Scene:
    boxes, layers = map(conductors.drawn.box, sight.shapes), set(map(conductors.drawn.layer, sight.shapes))
    wire_width = min(min(right - left, top - bottom) for left, bottom, right, top in boxes)
    levels = [level for level, choice in enumerate(conductors.stack.choices) if layers & {*choice.operands[0]}]
    frame = frame_around(sight.mark[1], 6 * wire_width)
    return close_up(conductors, frame, sight.mark, levels, names, lambda level, part: sight.sides[level][part])
