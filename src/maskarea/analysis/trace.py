"""How two labels or points are joined, and which shapes are to blame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from maskarea.analysis.places import named_end
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.drawn._native import ContactGraph, Side
from maskarea.drawn.conductors import Conductors
from maskarea.drawn.cuts import parting_shapes, smallest_cut
from maskarea.drawn.drawn_cell import DrawnCell, DrawnShape
from maskarea.drawn.gaps import Approach, NearestParts, find_gaps
from maskarea.drawn.scene import MOST_CLOSE_UPS, TraceCloseUp, TraceScene, close_up, outline_of
from maskarea.layout.layout import Layout, errors_naming
from maskarea.request.replay import replayable
from maskarea.request.request import LayoutSource, Scope, as_contact
from maskarea.request.result import Result
from maskarea.tech.labels import NetLabels
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, Stack, StackLayers, make_stack
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

_LevelParts = list[tuple[int, int]]  # (level, part)
_MOST_STRANDED = 0.5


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
    _scene: TraceScene | None = field(default=None, repr=False, compare=False)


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
    """With `drawing`, the result keeps its scene."""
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
            close_ups = _suspects_close_up(conductors, graph, start, end, blame) if drawing else []
        else:
            blame, gaps = _Blame(), find_gaps(conductors, sides)
            close_ups = _gaps_close_up(conductors, sides, gaps) if drawing else []
    scene = None
    if drawing and (frame := drawn_cell.cell.half_unit_bounds):
        chain = [outline_of(conductors, shape) for shape in blame.chain]
        places = [place for _, place in first.places], [place for _, place in second.places]
        scene = TraceScene(frame, places, chain, close_ups)
    warnings = [*drawn_cell.request.warnings(drawn_cell.cell), *resolved.warnings, *start_warnings, *end_warnings]
    if not blame.is_smallest:
        warnings.append("The set of shapes given parts the two ends, but a smaller one may exist.")
    described = partial(drawn_cell.described, conductors.drawn)
    return TraceResult(
        top=drawn_cell.cell.name,
        dbu_um=layout.dbu_um,
        warnings=tuple(warnings),
        contact=contact,
        start=first.name,
        end=second.name,
        connected=bool(blame.chain),
        path=tuple(map(described, blame.chain)),
        suspects=tuple(map(described, blame.suspects)),
        together=blame.together,
        inner_cut=tuple(map(described, blame.inner_cut)),
        cell_suspects=tuple(map(described, blame.cell_suspects)),
        closest=tuple(gap.described(conductors) for gap in gaps),
        _scene=scene,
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


def _suspects_close_up(
    conductors: Conductors, graph: ContactGraph, start: _LevelParts, end: _LevelParts, blame: _Blame
) -> list[TraceCloseUp]:
    """A close-up of each of the first suspects, coloured by the nets that remain when it is removed."""
    shapes = blame.cell_suspects or blame.inner_cut or blame.suspects
    close_ups = []
    for shape, others in graph.neighbours(shapes[:MOST_CLOSE_UPS]).items():
        if blame.cell_suspects:
            removed = list(conductors.drawn.copies([shape]))
        else:
            removed = list(shapes) if blame.inner_cut or blame.together else [shape]
        sides = conductors.network.sides(start, end, removed)
        close_ups.append(close_up(conductors, sides, outline_of(conductors, shape), {shape, *others}))
    return close_ups


def _gaps_close_up(conductors: Conductors, sides: list[bytes], gaps: list[NearestParts]) -> list[TraceCloseUp]:
    return [close_up(conductors, sides, list(gap.places), gap.shapes) for gap in gaps[:MOST_CLOSE_UPS]]
