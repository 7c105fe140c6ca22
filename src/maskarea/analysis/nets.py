"""The nets of a stack of conductors and cuts, and what is wrong with them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial

from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.names import matches, meant
from maskarea.base.numbers import counted
from maskarea.base.suggest import did_you_mean, listed
from maskarea.base.units import Units
from maskarea.connectivity.graph.plane_stack import NetSummary
from maskarea.connectivity.graph.planes import Planes
from maskarea.connectivity.nets.results import Gap, Net, NetLabel, NetsResult, Open, OpenPiece, Short, WeakContact
from maskarea.connectivity.nets.ties import NO_TIES, Ties, read_ties, tie_advice
from maskarea.connectivity.plane_jobs import NetJob
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.request.replay import replayable
from maskarea.request.request import Client, LayoutSource, Request, Scope, as_contact, as_texts, select_cell
from maskarea.tech.labels import Label, NetLabels, labels_of, unread_text_warnings
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, ResolvedStack, Stack, StackLayers, make_stack
from maskarea.tech.supplies import Supplies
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
    ties: str | Iterable[str] = (),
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
        ties: Labels that are one net on purpose, so that they are no short, such as `"VGND=uo_out[*]"`.
        contact: As for `components`. It also applies between layers.
    """
    technology = as_technology(tech)
    scope = Scope(threads=threads, progress=progress, tech=technology, client=client)
    described = make_stack(technology, stack, labels)
    run = partial(nets_of_cells, cells=[cell], scope=scope, stack=described, must_connect=must_connect, contact=contact)
    return replayable(partial(run, ties=read_ties(as_texts(ties, "ties", "VGND=out[*]"))), layout)


def nets_of_cells(
    layout: Layout,
    cells: Sequence[str | None],
    scope: Scope,
    stack: Stack,
    *,
    must_connect: str | Iterable[str] = (),
    ties: Ties = NO_TIES,
    contact: Contact = "corner",
    net: str | None = None,
    net_labels: NetLabels | None = None,
    drawing: bool = False,
    solved: tuple[Request, NetSummary | None] | None = None,
) -> list[NetsResult]:
    """`nets` for several cells in one run. `net` narrows the lists to one name, whose geometry `drawing` keeps.

    `solved` has a check's request for its one cell, and the nets of that cell's labels if they are known already.
    """
    contact = as_contact(contact)
    selections = [select_cell(layout, cell) for cell in cells]
    request = solved[0] if solved else Request([layout], selections, scope, stack.lengths)
    resolved = stack.resolve(layout)
    planes = Planes(resolved)
    _check_conductors(layout, selections, resolved)
    labels = [labels_of(cell, resolved) for cell in selections]
    texts = {label.text for own in labels for label in own}
    joined = {
        text for pattern in as_texts(must_connect, "must_connect", "VGND") for text in _matching(pattern, texts, layout)
    }
    alias = None
    if net is not None and meant(net, texts) not in texts and not cells[1:]:
        alias, labels = net, [sorted(labels[0] + _inner_labels(layout, cells[0], scope, resolved, net, net_labels))]
    elif net is not None:
        net = _known(net, texts, "--net", layout)

    cases = list(zip(selections, labels, strict=True))
    jobs = (NetJob(planes.plane_stack(request, cell, contact, own)) for cell, own in cases)
    summaries = [solved[1]] if solved and solved[1] else request.run(list(jobs))
    results = [
        _Findings(request, resolved, planes, cell, own, summary, alias).result(
            contact, joined, ties, warns=not (cells[1:] or solved)
        )
        for (cell, own), summary in zip(cases, summaries, strict=True)
    ]
    results = [replace(result, warnings=(*result.warnings, *ties.warnings(texts))) for result in results]
    if net is not None:
        results = [_narrowed(result, net) for result in results]
        if alias and not results[0].nets:
            raise RequestError(f"{layout.source}: nothing conducts at {net}. `maskarea query` shows what is near.")
        if drawing and not any(result.nets for result in results):
            raise RequestError(f"{layout.source}: the label {net} is on no net, so there is nothing to draw or write.")
    if drawing or any(each.gap is None for result in results for each in result.opens):
        from maskarea.connectivity.nets.shapes import with_shapes  # it imports NumPy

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
        alias: str | None,
    ) -> None:
        """`alias` is the text of those labels that only name a net for the user, and so can be no short."""
        self._alias = alias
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

    def result(self, contact: Contact, joined: Collection[str], ties: Ties, *, warns: bool) -> NetsResult:
        summary = self._summary
        order = sorted(range(len(self._nets)), key=lambda net: (self._nets[net].labels, summary.named[net].marks))
        attached = {mark for record in summary.named for mark in record.marks}
        unlabelled = [_no_labels(self._cell, self._stack)] if warns and not self._labels else []
        unread = unread_text_warnings(self._cell, self._stack)
        own = {net: self._own(self._nets[net].labels) for net in order}
        distinct = {net: ties.distinct(labels) for net, labels in own.items()}
        inner = summary.net_count - sum(map(bool, own.values()))
        not_checked = f"{counted(inner, 'net')} without a label: see `maskarea lvs`."
        weak = tuple(
            WeakContact(
                labels=() if net is None else self._nets[net].labels,
                layers=tuple(self._levels[plane].name for plane in dict.fromkeys(planes)),
                point=self._units.point(point),
            )
            for point, planes, net in summary.weak
        )
        return NetsResult(
            top=self._cell.name,
            dbu_um=float(self._cell.dbu),
            warnings=(*self._request.warnings(self._cell), *self._stack.warnings, *unlabelled, *unread),
            contact=contact,
            conductors=tuple(level.name for level in self._levels if not level.is_cut),
            cuts=tuple(level.name for level in self._levels if level.is_cut),
            net_count=summary.net_count,
            label_count=len({label.label for label in self._labels} - {self._alias}),
            exact=summary.exact,
            nets=tuple(self._nets[net] for net in order),
            shorts=tuple(self._short(net, labels) for net, labels in distinct.items() if labels[1:]),
            tied=tuple(self._short(net, labels) for net, labels in own.items() if labels[1:] and not distinct[net][1:]),
            opens=self._opens(joined, [each for each in weak if not ties.distinct(self._own(each.labels))[1:]]),
            unattached=tuple(
                at for mark, at in enumerate(self._labels) if mark not in attached and at.label != self._alias
            ),
            weak_contact_count=summary.weak_count,
            weak_contacts=weak,
            not_checked=(not_checked,) if inner else (),
        )

    def _own(self, labels: Sequence[str]) -> list[str]:
        return [label for label in labels if label != self._alias]

    def _short(self, net: int, labels: Sequence[str]) -> Short:
        supplies = self._request.tech.supplies if self._request.tech else Supplies()
        return Short(
            labels=tuple(labels),
            places=tuple(map(self._places[net].__getitem__, labels)),
            bbox=self._nets[net].bbox,
            _advice=tie_advice(labels, supplies.kind),
        )

    def _opens(self, joined: Collection[str], weak: Sequence[WeakContact]) -> tuple[Open, ...]:
        """Each contact in `weak` counts as a break in its net. Those on a short are not in it, as they may cause it."""
        pieces, contacts = defaultdict(list), defaultdict(list)
        for contact in weak:
            for label in contact.labels:
                contacts[label].append(contact)
        for net, places in zip(self._nets, self._places, strict=True):
            for label, place in places.items():
                pieces[label].append(OpenPiece(layer=place.layer, point=place.point, bbox=net.bbox))
        return tuple(
            Open(
                label=label,
                pieces=len(own) + len(contacts[label]),
                places=tuple(sorted(own, key=lambda at: (at.bbox, at.point))),
                gap=None if own[1:] else _as_gap(contacts[label][0]),
            )
            for label, own in sorted(pieces.items())
            if contacts[label] or (own[1:] and label not in joined)
        )


def _as_gap(contact: WeakContact) -> Gap:
    layers, point = (contact.layers[0], contact.layers[-1]), contact.point
    return Gap(distance_dbu=0, layers=layers, points=(point, point), _is_weak=True)


def _narrowed(result: NetsResult, label: str) -> NetsResult:
    nets = tuple(net for net in result.nets if label in net.labels)
    own = {(name, net.bbox) for net in nets for name in net.labels}
    return replace(
        result,
        nets=nets,
        shorts=tuple(short for short in result.shorts if (short.labels[0], short.bbox) in own),
        tied=tuple(short for short in result.tied if (short.labels[0], short.bbox) in own),
        opens=tuple(each for each in result.opens if each.label == label),
        unattached=tuple(each for each in result.unattached if each.label == label),
        weak_contacts=tuple(contact for contact in result.weak_contacts if label in contact.labels),
    )


def _inner_labels(
    layout: Layout, cell: str | None, scope: Scope, stack: ResolvedStack, name: str, net_labels: NetLabels | None
) -> list[Label]:
    """Labels with that name at the places that it stands for."""
    from maskarea.analysis.places import named_end
    from maskarea.drawn.drawn_cell import DrawnCell

    end = named_end(DrawnCell(layout, cell, scope._replace(client=None)), stack, name, net_labels)
    return [Label(name, level, round(x / 2), round(y / 2)) for level, (x, y) in end.places]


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


def _matching(pattern: str, texts: Collection[str], layout: Layout) -> list[str]:
    return [text for text in texts if matches(pattern, text)] or [_known(pattern, texts, "--must-connect", layout)]


def _known(spelling: str, texts: Collection[str], option: str, layout: Layout) -> str:
    if (text := meant(spelling, texts)) in texts:
        return text
    hint = did_you_mean(text, texts) or (f" The labels are: {listed(sorted(texts), 20)}." if texts else " It has none.")
    raise RequestError(f"{layout.source} has no label {text}, which {option} names.{hint}")
