"""The nets of a stack of conductors and cuts, and what is wrong with them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial

from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.names import matches, meant
from maskarea.base.suggest import did_you_mean, listed
from maskarea.base.units import Units
from maskarea.connectivity.circuit import NetSummary
from maskarea.connectivity.jobs import NetJob
from maskarea.connectivity.net_results import Net, NetLabel, NetsResult, Open, OpenPiece, Short, WeakContact
from maskarea.connectivity.wiring import Planes
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.request.replay import replayable
from maskarea.request.request import Client, LayoutSource, Request, Scope, as_contact, select_cell
from maskarea.tech.labels import Label, labels_of, unread_text_warnings
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, ResolvedStack, Stack, StackLayers, make_stack
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress


def nets(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    tech: Tech = None,
    stack: StackLayers = None,
    labels: Labels = None,
    must_connect: str | Iterable[str] = (),
    contact: Contact = "corner",
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
) -> NetsResult:
    """Find the nets, and the shorts and opens that the cell's own labels show. Nothing is joined by name.

    Args:
        layout, cell, threads, client, progress: As for `area`.
        tech: A preset such as `"sky130"`, or the path of a technology file. It gives the stack and its label layers.
        stack: Instead of the technology's, conductors and cuts from the bottom up, each of which joins the next.
        labels: More label layers, each with its conductor, such as `{"71/5": "71/20"}`.
        must_connect: Labels whose pieces the parent is known to join, so that they are no open. `*` is any text.
        contact: As for `components`. It also applies between layers.
    """
    technology = as_technology(tech)
    scope = Scope(threads=threads, progress=progress, tech=technology, client=client)
    described = make_stack(technology, stack, labels)
    run = partial(nets_of_cells, cells=[cell], scope=scope, stack=described, must_connect=must_connect, contact=contact)
    return replayable(run, layout)


def nets_of_cells(
    layout: Layout,
    cells: Sequence[str | None],
    scope: Scope,
    stack: Stack,
    *,
    must_connect: str | Iterable[str] = (),
    contact: Contact = "corner",
    net: str | None = None,
    drawing: bool = False,
) -> list[NetsResult]:
    """`nets` for several cells in one run. `net` narrows the lists to one label, whose geometry `drawing` keeps."""
    contact = as_contact(contact)
    selections = [select_cell(layout, cell) for cell in cells]
    request, resolved = Request([layout], selections, scope, stack.lengths), stack.resolve(layout)
    planes = Planes(resolved)
    _check_conductors(layout, selections, resolved)
    labels = [labels_of(cell, resolved) for cell in selections]
    texts = {label.text for own in labels for label in own}
    joined = {text for pattern in _as_texts(must_connect) for text in _matching(pattern, texts, layout)}
    net = None if net is None else _known(net, texts, "--net", layout)

    cases = list(zip(selections, labels, strict=True))
    summaries = request.run([NetJob(planes.circuit(request, cell, contact, own)) for cell, own in cases])
    results = [
        _Findings(request, resolved, planes, cell, own, summary).result(contact, joined, warns=len(cases) == 1)
        for (cell, own), summary in zip(cases, summaries, strict=True)
    ]
    if net is not None:
        results = [_narrowed(result, net) for result in results]
        if drawing and not any(result.nets for result in results):
            raise RequestError(f"{layout.source}: the label {net} is on no net, so there is nothing to draw or write.")
    if drawing or any(result.opens for result in results):
        from maskarea.connectivity.net_shapes import with_shapes  # it imports NumPy

        results = with_shapes(request, resolved, planes, cases, results, net if drawing else None)
    return results


class _Findings:
    """Turns one cell's summary into a NetsResult."""

    def __init__(
        self,
        request: Request,
        stack: ResolvedStack,
        planes: Planes,
        cell: Selection,
        labels: Sequence[Label],
        summary: NetSummary,
    ) -> None:
        self._request, self._stack, self._cell, self._summary = request, stack, cell, summary
        self._units = Units(cell.dbu, request.grid)
        self._levels = [stack.levels[level] for level in planes.levels]
        self._labels = [NetLabel(label=text, layer=stack.levels[at].name, point=(x, y)) for text, at, x, y in labels]
        # For each named net, its first text with each label. Labels are sorted, and so are marks.
        self._places = [
            {self._labels[mark].label: self._labels[mark] for mark in reversed(record.marks)}
            for record in summary.named
        ]
        self._nets = [
            Net(
                labels=tuple(sorted(places)),
                bbox=self._units.bbox(record.bounds),
                areas_dbu2={
                    level.name: self._units.area_dbu2(area, summary.exact)
                    for level, area in zip(self._levels, record.areas, strict=True)
                    if area
                },
            )
            for places, record in zip(self._places, summary.named, strict=True)
        ]

    def result(self, contact: Contact, joined: Collection[str], *, warns: bool) -> NetsResult:
        summary = self._summary
        order = sorted(range(len(self._nets)), key=lambda net: (self._nets[net].labels, summary.named[net].marks))
        attached = {mark for record in summary.named for mark in record.marks}
        unlabelled = [_no_labels(self._cell, self._stack)] if warns and not self._labels else []
        unread = unread_text_warnings(self._cell, self._stack)
        return NetsResult(
            top=self._cell.name,
            dbu_um=float(self._cell.dbu),
            warnings=(*self._request.warnings(self._cell), *self._stack.warnings, *unlabelled, *unread),
            contact=contact,
            conductors=tuple(level.name for level in self._levels if not level.is_cut),
            cuts=tuple(level.name for level in self._levels if level.is_cut),
            net_count=summary.net_count,
            label_count=len({label.label for label in self._labels}),
            exact=summary.exact,
            nets=tuple(self._nets[net] for net in order),
            shorts=tuple(self._short(net) for net in order if len(self._places[net]) > 1),
            opens=self._opens(joined),
            unattached=tuple(label for mark, label in enumerate(self._labels) if mark not in attached),
            weak_contact_count=summary.weak_count,
            weak_contacts=tuple(
                WeakContact(
                    labels=() if net is None else self._nets[net].labels,
                    layers=tuple(self._levels[plane].name for plane in dict.fromkeys(planes)),
                    point=self._units.point(point),
                )
                for point, planes, net in summary.weak
            ),
        )

    def _short(self, net: int) -> Short:
        labels = self._nets[net].labels
        return Short(labels=labels, places=tuple(map(self._places[net].__getitem__, labels)), bbox=self._nets[net].bbox)

    def _opens(self, joined: Collection[str]) -> tuple[Open, ...]:
        pieces = defaultdict(list)
        for net, places in zip(self._nets, self._places, strict=True):
            for label, place in places.items():
                pieces[label].append(OpenPiece(layer=place.layer, point=place.point, bbox=net.bbox))
        return tuple(
            Open(label=label, pieces=len(own), places=tuple(sorted(own, key=lambda at: (at.bbox, at.point))), gap=None)
            for label, own in sorted(pieces.items())
            if len(own) > 1 and label not in joined
        )


def _narrowed(result: NetsResult, label: str) -> NetsResult:
    return replace(
        result,
        nets=tuple(net for net in result.nets if label in net.labels),
        shorts=tuple(short for short in result.shorts if label in short.labels),
        opens=tuple(each for each in result.opens if each.label == label),
        unattached=tuple(each for each in result.unattached if each.label == label),
        weak_contacts=tuple(contact for contact in result.weak_contacts if label in contact.labels),
    )


def _check_conductors(layout: Layout, cells: Sequence[Selection], stack: ResolvedStack) -> None:
    """Raise if the chosen cells have no conductors, though the layout has some elsewhere."""
    conductors = (choice for level, choice in zip(stack.levels, stack.choices, strict=True) if not level.is_cut)
    keys = {key for choice in conductors for key in choice.keys}
    if not any(keys & cell.layers.keys() for cell in cells):
        raise RequestError(
            f"{layout.source}: cell {cells[0].name} has none of the stack's conductors, though other cells do. "
            f"Its layers are: {listed(list(cells[0].layers), 20) or 'none'}. Choose another with --cell."
        )


def _no_labels(cell: Selection, stack: ResolvedStack) -> str:
    layers = list(dict.fromkeys(text.layer for text in cell.texts if text.layer not in stack.labels))
    advice = (
        f"It has texts on {listed(layers)}: name such a layer and its conductor with --labels {layers[0]}=LAYER."
        if layers
        else "Texts in the cells that it places name nothing."
    )
    return f"Cell {cell.name} has no labels on the stack, so no short or open can be found. {advice}"


def _as_texts(labels: str | Iterable[str]) -> list[str]:
    texts = list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else [labels]
    if not all(isinstance(text, str) for text in texts):
        raise RequestError(f"must_connect must be labels such as 'VGND', not {labels!r}.")
    return texts


def _matching(pattern: str, texts: Collection[str], layout: Layout) -> list[str]:
    return [text for text in texts if matches(pattern, text)] or [_known(pattern, texts, "--must-connect", layout)]


def _known(spelling: str, texts: Collection[str], option: str, layout: Layout) -> str:
    if (text := meant(spelling, texts)) in texts:
        return text
    hint = did_you_mean(text, texts) or (f" The labels are: {listed(sorted(texts), 20)}." if texts else " It has none.")
    raise RequestError(f"{layout.source} has no label {text}, which {option} names.{hint}")
