"""The report of `tech`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from maskarea.base.names import printable
from maskarea.base.numbers import counted, number_text
from maskarea.report.tables.blocks import Block, Column, Heading, ListItem, filled
from maskarea.tech.decks import DeckCoverage, coverage
from maskarea.tech.devices.loading import devices_of
from maskarea.tech.technology import FillLayer, Level, Technology

_MOST_UNASKED = 40  # layers and rules that are listed without --verbose


def listing(presets: Sequence[Technology]) -> Iterator[Block]:
    yield _table(("Preset", "Process"), [(tech.name, tech.description) for tech in presets])
    yield "Use one with --tech NAME, and see it with: maskarea tech NAME"


def describe(tech: Technology, verbose: bool) -> Iterator[Block]:
    yield Heading(printable(f"{tech.name}: {tech.description}" if tech.description else tech.name))
    if tech.boundary:
        yield f"Boundary: {printable(', or else '.join(tech.boundary))}"
    for kind in ("power", "ground"):
        if names := [name for name, own in tech.supplies.names if own == kind]:
            yield f"{kind.title()}: {printable(', '.join(names))}"
    if tech.levels:
        yield Heading("Stack, from the bottom up")
        yield _table(("Level", "Meaning"), [(level.name, _level_text(level)) for level in tech.levels])
    if tech.rules:
        yield Heading("Rules")
        yield _rule_counts(tech)
    if decks := coverage(tech.official, tech.rules):
        yield Heading("Official rules that they stand for")
        yield _table(("Deck", "Version", "Rules"), list(map(_coverage_row, decks)))
    yield from _remarks({"Left out": tech.omits, "Warnings": tech.warnings})
    if verbose or len(tech.layers) + len(tech.rules) <= _MOST_UNASKED:
        yield from _details(tech)
    else:
        counts = counted(len(tech.layers), "layer"), counted(len(tech.departures), "departure")
        yield ""
        yield f"--verbose lists its {counts[0]}, its devices, rules, fill and sources, and {counts[1]} from those."


def _details(tech: Technology) -> Iterator[Block]:
    if tech.layers:
        yield Heading("Layers")
        yield _table(("Name", "Meaning"), list(tech.layers.items()))
    if models := devices_of(tech).models:
        yield Heading("Devices")
        terminals = [(each.name, each.kind, " ".join(own.name for own in each.terminals)) for each in models]
        yield _table(("Model", "Kind", "Terminals"), list(dict.fromkeys(terminals)))
    if tech.rules:
        yield Heading("Each rule")
        keys = ("name", "kind", "group", "ids")
        rows = [[" ".join(rule.texts(key)) for key in keys] for rule in tech.rules]
        yield _table(("Name", "Kind", "Group", "Stands for"), rows)
    if tech.fill:
        yield Heading("Fill, in µm")
        yield _table(("Layer", "On", "Sizes", "Keeps away from"), list(map(_fill_row, tech.fill)))
    yield from _remarks({"Sources": tech.sources, "Differs on purpose": tech.departures})


def _remarks(by_heading: Mapping[str, Sequence[str]]) -> Iterator[Block]:
    for heading, lines in by_heading.items():
        if lines:
            yield Heading(heading)
            yield from (ListItem("- ", printable(line)) for line in lines)


def _rule_counts(tech: Technology) -> list[Column]:
    groups: dict[str, Counter[str]] = {}
    for rule in tech.rules:
        groups.setdefault(rule.text("group") or "(none)", Counter())[rule.required_text("kind")] += 1
    rows = [
        (name, str(kinds.total()), ", ".join(kind for kind, _ in kinds.most_common())) for name, kinds in groups.items()
    ]
    return _table(("Group", "Rules", "Kinds"), rows)


def _coverage_row(deck: DeckCoverage) -> tuple[str, ...]:
    return deck.name, deck.version, f"{deck.named:,}" + ("" if deck.rules is None else f" of {deck.rules:,}")


def taken(tech: Technology) -> str:
    """What an imported technology holds, in a sentence."""
    return (
        f"{tech.name} has {counted(len(tech.levels), 'level')}, from {tech.levels[0].name} to {tech.levels[-1].name}, "
        f"and {counted(len(tech.rules), 'rule')}. Its omits lists {counted(len(tech.omits), 'thing')} left out."
    )


def _level_text(level: Level) -> str:
    parts = {"": [level.layer], "joins ": level.joins, "labelled on ": level.labels, "pins on ": level.pin_labels}
    parts["for antenna rules "] = [level.antenna_layer] if level.antenna_layer else []
    return "; ".join(word + ", ".join(names) for word, names in parts.items() if names)


def _fill_row(layer: FillLayer) -> tuple[str, ...]:
    sizes = (" × ".join(dict.fromkeys(map(number_text, shape[:2]))) for shape in layer.shapes)
    markers = (f"{name} by {number_text(distance)}" if distance else name for name, distance in layer.keep_out)
    return layer.name, layer.fill, ", ".join(dict.fromkeys(sizes)), ", ".join(markers)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    columns = zip(headings, zip(*rows, strict=True), strict=True)
    return filled(*(Column(heading, list(map(printable, cells)), is_text=True) for heading, cells in columns))
