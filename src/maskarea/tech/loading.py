"""Reads technology files, and refuses a faulty one with the file, the key and the cause."""

import os
from collections.abc import Mapping, Sequence
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from types import MappingProxyType
from typing import get_args

from maskarea.base.errors import ReadError, RequestError
from maskarea.base.names import matches
from maskarea.base.suggest import did_you_mean
from maskarea.base.toml_tables import Table, last_with, parse_table, read_table
from maskarea.tech.decks import DECK_KEYS, PRESET_FOLDER, deck_files, listed_files
from maskarea.tech.density_rules import read_density_rule
from maskarea.tech.expression import CELL_BOX, NUMBERED, parse
from maskarea.tech.fill_rules import read_fill_layers
from maskarea.tech.name_scopes import NameScopes
from maskarea.tech.supplies import USUAL_NAMES, Supplies, SupplyKind
from maskarea.tech.technology import DEFAULT_GROUPS, EdgeRule, Level, Technology
from maskarea.tech.wells import read_wells

FORMAT = 1
PROCESSES = ("sky130", "ihp-sg13g2", "gf180mcu")
SHUTTLES = ("tinytapeout-sky130", "tinytapeout-ihp", "tinytapeout-gf180", "wafer-space", "siepic-ebeam")
PRESETS = (*PROCESSES, "gf180mcuA", "gf180mcuB", "gf180mcuC", "gf180mcuD", "gf180mcuE", "gf180mcuF", *SHUTTLES)

_KEYS = (
    *("format", "name", "description", "warnings", "extends", "without", "include", "deck"),
    *("boundary", "stack", "well", "supplies", "density", "fill", "devices", *DECK_KEYS),
)
_LEVEL_KEYS = ("name", "layer", "cut", "joins", "labels", "pin_labels", "above", "antenna_layer")
_PAD_LAYERS = ("pad", "Pad", "Passiv")
_MOST_FILES = 16  # in a chain of `extends`


def load_technology(tech: str | os.PathLike[str]) -> Technology:
    if not isinstance(tech, str | os.PathLike):
        raise RequestError(f"tech must be a preset's name or the path of a TOML file, not {tech!r}.")
    if isinstance(tech, str) and tech in PRESETS:
        return _preset(tech)
    if not os.path.exists(tech):  # noqa: PTH110  (Path.exists raises for a name that is too long)
        raise RequestError(_unknown(os.fspath(tech)))
    return merged(read_chain(Path(tech)))


def parse_technology(text: str, source: str) -> Technology:
    """For a file that is not saved yet, and extends none."""
    return merged([parse_table(text, source)])


def named_technology(table: Table, key: str) -> str | Path | None:
    """The preset or the file that a key names."""
    if (text := table.text(key)) is None or text in PRESETS:
        return text
    if (path := table.path(key)) is None or not os.path.exists(path):  # noqa: PTH110
        raise table.fault(f"{key}: {_unknown(text)}")
    return path


def preset_path(name: str) -> Path:
    return PRESET_FOLDER / f"{name}.toml"


@cache
def _preset(name: str) -> Technology:
    return merged(read_chain(preset_path(name)))


def _unknown(name: str) -> str:
    hint = did_you_mean(name, PRESETS) or f" The presets are {', '.join(PRESETS)}."
    return f"there is no preset and no technology file named {name}.{hint}"


def read_chain(path: Path) -> list[Table]:
    """A file and those that it extends, the base first."""
    files: list[Table] = []
    while True:
        file = read_table(path)
        files.insert(0, file)
        if (number := file.count("format")) is not None and number > FORMAT:
            raise file.fault(f"format is {number}, but this maskarea reads up to format {FORMAT}. Upgrade maskarea.")
        if number == 0:
            raise file.wrong("format", f"a format's number; write format = {FORMAT}")
        file.allow(_KEYS)
        if (base := named_technology(file, "extends")) is None:
            return files
        path = preset_path(base) if isinstance(base, str) else base
        if any(path.samefile(each.source) for each in files):
            raise file.fault(f"extends leads back to {path}. A file cannot extend itself.")
        if len(files) == _MOST_FILES:
            raise file.fault(f"extends makes a chain of more than {_MOST_FILES} files. Merge some of them.")


def _with_included(files: Sequence[Table]) -> list[Table]:
    """Each file after the parts that it includes."""
    parts = []
    for file in files:
        for part in listed_files(file, "include"):
            part.allow([key for key in _KEYS if key not in ("name", "extends", "include")])
            parts.append(part)
        parts.append(file)
    return parts


def merged(files: Sequence[Table]) -> Technology:
    """One technology from a chain of files. Deck files are read on demand, or at once if the chain needs them."""
    files = _with_included([_with_usual_supplies(files[0]), *files[1:]])
    whole = cache(partial(_technology, files, reads_decks=True))
    if not any(file.texts("deck") for file in files):
        return whole()
    try:
        return _technology(files, reads_decks=False)._replace(deck=whole)
    except ReadError:
        return whole()


def _with_usual_supplies(file: Table) -> Table:
    """A file without `[supplies]` gets the usual names and its pad layer, and the rule `power` if it seeks opens."""
    if "supplies" in file:
        return file
    supplies: dict[str, list[str]] = {kind: list(names) for kind, names in USUAL_NAMES.items()}
    pads = [name for name in _PAD_LAYERS if name in file.table("layers")]
    added: dict[str, object] = {"supplies": {**supplies, "pad": pads} if pads else supplies}
    words = {rule.text(key) for rule in file.tables("rule") for key in ("kind", "name")}
    if "opens" in words and "power" not in words:
        added["rule"] = [*file.values["rule"], {"name": "power", "kind": "power", "optional": True}]
    return file.updated(added)


def with_decks(files: Sequence[Table]) -> list[list[Table]]:
    """Each file, and after it its deck files."""
    return [[file, *deck_files(file)] for file in files]


def _technology(chain: Sequence[Table], reads_decks: bool) -> Technology:
    groups = with_decks(chain) if reads_decks else [[file] for file in chain]
    scopes = NameScopes(groups)
    own, files = chain[-1], [scopes.renamed(file) for group in groups for file in group]
    layers = LayerTable(files)
    stack, rules, dropped = named_tables(groups, scopes, is_whole=reads_decks)
    levels = _levels(stack, dropped, layers)
    wells = _latest_by_name(files, "well")
    density_tables = [rule for rule in rules if rule.required_text("kind") == "density"]
    limits = {table: read_density_rule(table) for table in density_tables}
    density_rules = tuple(rule for table, rule in limits.items() if table.text("group") in (None, *DEFAULT_GROUPS))
    for table in density_tables:
        layers.expressions(table, "layer")
        layers.expressions(table, "boundary")
    densities = [file.table("density") for file in files]
    for table in densities:
        table.allow(("boundary", "seal_ring", "edge"))
    boundary = layers.expressions(last_with("boundary", files), "boundary")
    density = last_with("boundary", densities)
    if not (layers.meanings or levels or rules or boundary):
        raise own.fault('it defines nothing. Add a [layers] table, or extends = "sky130".')
    return Technology(
        name=own.text("name") or Path(own.source).stem,
        source=own.source,
        description=own.text("description") or "",
        sources=tuple(text for file in files for text in file.texts("sources")),
        omits=tuple(text for file in files for text in file.texts("omits")),
        departures=tuple(text for file in files for text in file.texts("departures")),
        warnings=last_with("warnings", files).texts("warnings"),
        layers=MappingProxyType(layers.meanings),
        layer_names=MappingProxyType(layers.names_by_key()),
        boundary=boundary,
        levels=levels,
        density_boundary=layers.expressions(density, "boundary") if "boundary" in density else boundary,
        seal_ring=layers.expressions(last_with("seal_ring", densities), "seal_ring"),
        density_edge=last_with("edge", densities).choice("edge", get_args(EdgeRule)) or "shift",
        density_rules=density_rules,
        fill=read_fill_layers(files, layers.expressions),
        read_rules=tuple(rules),
        words=MappingProxyType(_words(files, layers)),
        official=_latest_by_name(files, "official"),
        supplies=_supplies([file.table("supplies") for file in files], layers),
        wells=read_wells(wells, [level.name for level in levels], dropped, layers.expressions),
        devices=tuple(file.table("devices") for file in files if "devices" in file),
    )


def _words(files: Sequence[Table], layers: "LayerTable") -> dict[str, str]:
    words = {}
    for table in (file.table("called") for file in files):
        for name in table:
            if name not in layers.meanings:
                raise table.fault(f"{name} is not in [layers].{did_you_mean(name, layers.meanings)}")
            words[name] = table.required_text(name)
    return words


class LayerTable:
    """The `[layers]` of all files, checked: every name is defined, and no definition is circular."""

    def __init__(self, files: Sequence[Table]) -> None:
        self._homes = {name: table for table in (file.table("layers") for file in files) for name in table}
        self.meanings = {name: self._meaning(table, name) for name, table in self._homes.items()}
        uses = {name: self._operands(self._homes[name], name, text) for name, text in self.meanings.items()}
        try:
            TopologicalSorter(uses).prepare()
        except CycleError as error:
            name, circle = error.args[1][0], " -> ".join(reversed(error.args[1]))
            fault = self._homes[name].fault(f"{name} is defined by way of itself: {circle}. Use the layer's numbers.")
            raise fault from None

    def expressions(self, table: Table, key: str) -> tuple[str, ...]:
        for expression in table.texts(key):
            self._operands(table, key, expression)
        return table.texts(key)

    def names_by_key(self) -> dict[str, str]:
        """The name of each single layer. If it has two, the later wins, so that an extension can rename it."""
        matches = ((NUMBERED.fullmatch(text.strip()), name) for name, text in self.meanings.items())
        return {f"{int(m[1])}/{int(m[2])}": name for m, name in matches if m and m[2] not in (None, "*")}

    @staticmethod
    def _meaning(table: Table, name: str) -> str:
        if NUMBERED.fullmatch(name) or not name.strip():
            raise table.fault(f'{name!r} is no name. The name comes first, as in met1 = "68/20".')
        if isinstance(table.values[name], dict):
            raise table.fault(f'{name} is a table. Put a name with a dot in quotes: "{name}.pin" = "68/16".')
        if not isinstance(table.values[name], str):
            raise table.wrong(name, 'a layer in quotes, such as "68/20"')
        return table.required_text(name)

    def _operands(self, table: Table, key: str, expression: str) -> list[str]:
        if expression in self._homes and table is not self._homes[expression]:
            return [expression]
        try:
            names = [name.text for name in parse(expression).operands if name.text != CELL_BOX]
        except RequestError as error:
            raise table.fault(f"{key}: {error}") from None
        for name in names:
            if name not in self._homes and not NUMBERED.fullmatch(name):
                hint = did_you_mean(name, self._homes) or " Define it there, or write numbers such as 68/20."
                raise table.fault(f"{key} uses {name}, which is not in [layers].{hint}")
        return names


def named_tables(
    groups: Sequence[Sequence[Table]], scopes: NameScopes, is_whole: bool = True
) -> tuple[list[Table], list[Table], set[str]]:
    """The levels and the rules that remain after each file, with its deck, has replaced, added and dropped some."""
    stack: dict[str, Table] = {}
    rules: dict[str, Table] = {}
    dropped = set()
    for file, *deck in groups:
        gone = set()
        for pattern in file.texts("without"):
            names = [name for name in (*stack, *rules) if name == pattern or matches(pattern, name)]
            names = names or [name for name, rule in rules.items() if rule.text("group") == pattern]
            if is_whole and not names:
                hint = did_you_mean(pattern, [*stack, *rules])
                raise file.fault(f"without names {pattern}, which is no level or rule of the file extended.{hint}")
            gone.update(names)
        dropped |= gone
        stack = {name: table for name, table in stack.items() if name not in gone}
        rules = {name: table for name, table in rules.items() if name not in gone}
        rules |= _by_name([rule for each in (file, *deck) for rule in scopes.rules_of(each)])
        for name, table in _by_name(file.tables("stack")).items():
            table.allow(_LEVEL_KEYS)
            stack = _with_level(stack, name, table)
    return list(stack.values()), list(rules.values()), dropped - set(stack)


def _by_name(tables: Sequence[Table]) -> dict[str, Table]:
    named: dict[str, Table] = {}
    for table in tables:
        if "name" not in table and (typo := did_you_mean("name", table)):
            raise table.fault(f"the key 'name' is missing.{typo.replace('Did you mean', 'Is it misspelt as')}")
        if (first := named.setdefault(table.required_text("name"), table)) is not table:
            place = first.place if first.source == table.source else f"{first.source}, {first.place}"
            raise table.fault(f"name is the same as in {place}. Give each its own.")
    return named


def _latest_by_name(files: Sequence[Table], key: str) -> tuple[Table, ...]:
    """The tables under `[[key]]`. Each replaces an earlier file's of the same name."""
    return tuple({name: table for file in files for name, table in _by_name(file.tables(key)).items()}.values())


def _with_level(stack: Mapping[str, Table], name: str, table: Table) -> dict[str, Table]:
    if (below := table.text("above")) is None:
        return {**stack, name: table}
    order = [each for each in stack if each != name]
    if below not in order:
        raise table.fault(f"above names {below}, which is no earlier level.{did_you_mean(below, order)}")
    order.insert(order.index(below) + 1, name)
    return {each: table if each == name else stack[each] for each in order}


def _supplies(tables: Sequence[Table], layers: LayerTable) -> Supplies:
    """The names of a file add to those of the file that it extends."""
    kinds: dict[str, SupplyKind] = {}
    for table in tables:
        table.allow(("power", "ground", "pad"))
        if both := {*table.texts("power")} & {*table.texts("ground")}:
            raise table.fault(f"{min(both)} is in both power and ground.")
        for kind in get_args(SupplyKind):
            kinds = {name: each for name, each in kinds.items() if name not in table.texts(kind)}
            kinds |= dict.fromkeys(table.texts(kind), kind)
    pads = layers.expressions(last_with("pad", tables), "pad")
    return Supplies(tuple(kinds.items()), " + ".join(f"({each})" for each in pads) or None)


def _levels(stack: Sequence[Table], dropped: set[str], layers: LayerTable) -> tuple[Level, ...]:
    names = [table.required_text("name") for table in stack]
    levels = []
    label_owners: dict[str, str] = {}
    for name, table in zip(names, stack, strict=True):
        if table.text("layer") is None and name not in layers.meanings:
            hint = did_you_mean(name, layers.meanings)
            raise table.fault(f"layer is missing, and the name {name} is not in [layers].{hint}")
        joins = tuple(dict.fromkeys(other for other in table.texts("joins") if other not in dropped))
        for other in joins:
            if other not in names or other == name:
                hint = did_you_mean(other, [each for each in names if each != name])
                raise table.fault(f"joins names {other}, which is no other level of the stack.{hint}")
        if table.flag("cut") and len(set(table.texts("joins"))) < 2:
            raise table.fault('joins must name at least two levels for a cut, as in joins = ["met1", "met2"].')
        for label in layers.expressions(table, "labels"):
            if label_owners.setdefault(layers.meanings.get(label, label), name) != name:
                raise table.fault(f"labels has {label}, which already names another level's nets.")
            if label not in layers.meanings and not parse(label).is_leaf:
                raise table.fault(f'labels has the expression {label}. List single layers: ["68/5", "68/16"].')
        layer = (*layers.expressions(table, "layer"), name)[0]
        layers.expressions(table, "antenna_layer")
        labels, antenna_layer = table.texts("labels"), table.text("antenna_layer")
        pin_labels = layers.expressions(table, "pin_labels")
        levels.append(Level(name, layer, table.flag("cut"), joins, labels, antenna_layer, pin_labels))
    if len(levels) > 1 and not any(level.joins for level in levels):
        raise stack[1].fault('no level joins another. Give each cut its conductors, as in joins = ["met1", "met2"].')
    return tuple(levels)
