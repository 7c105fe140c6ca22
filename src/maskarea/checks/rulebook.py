"""Gathers the rules and waivers of a technology and of a project's settings."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.names import matches
from maskarea.base.suggest import did_you_mean, listed
from maskarea.base.toml_tables import Table, read_table
from maskarea.checks.rule import Rule
from maskarea.checks.waivers import Waiver, read_waiver
from maskarea.tech.config import KEYS, Config
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.technology import DEFAULT_GROUPS, Technology

# The kind `min-area` is the class MinAreaCheck in kinds/min_area.py, and so on.
KINDS = (
    *("area", "components", "density", "min-area", "min-hole", "inside", "shorts", "opens", "antenna", "unchanged"),
    *("width", "space", "net-space", "enclosure", "extension", "overlap", "length", "angle", "grid", "pins", "layers"),
    *("forbidden", "size", "max-width", "array-space", "reach"),
    *("power", "floating-gates", "wells", "abutting-supplies", "lvs"),
    *("devices", "dead-cells", "dead-ends", "well-ties", "drivers"),
    *("outline", "cell-names", "zero-area", "template", "obstructions", "pad-frame"),
    *("optical-parts", "optical-pins", "couplers"),
)
# But these kinds share a file.
_FILES = {
    **dict.fromkeys(("extension", "overlap"), "crossing"),
    **dict.fromkeys(("devices", "dead-cells", "dead-ends", "well-ties", "drivers"), "circuit"),
}
# A file under one of these keys, in the settings or as an option, turns on a rule of that kind.
FILE_RULES = {"lef": "pins", "netlist": "lvs"}
_USING_A_LEF = ("template", "obstructions")  # they take that file too, unless they name one


class Rulebook(NamedTuple):
    rules: tuple[Rule, ...]  # the technology's, then the project's
    turned_off: Mapping[str, str]  # why, by the rule's name
    waivers: tuple[Waiver, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    idle_groups: Mapping[str, tuple[Rule, ...]]  # those that were not asked for; their rules are not in `rules`
    with_technology: Callable[[Technology], "Rulebook"]  # the same settings and options on another technology


def read_rulebook(
    tech: Technology | None,
    config: Config | None,
    without: Sequence[str] = (),
    groups: Sequence[str] = (),
    files: Mapping[str, Sequence[str]] | None = None,
    added: Table | None = None,
    growing: str | None = None,
) -> Rulebook:
    """The project's rules add to the technology's, and one of the same name takes its place.

    `added` has more rules and waivers than the settings. `growing` is a file of waivers that need not exist yet.
    """
    table = config.table if config else Table({}, "")
    table.allow(KEYS)
    added, files = added or Table({}, ""), files or {}
    theirs = {each.required_text("name"): each for each in tech.rules} if tech else {}
    notes: list[str] = []
    warnings: list[str] = []
    if tech and theirs and not table.flag("tech_rules", True):
        notes.append(f"tech_rules = false: {tech.name} only names the layers, and its rules did not run.")
        theirs = {}
    if tech and theirs:
        warnings += tech.warnings
    own = _by_name(table.tables("rule")) | _by_name(added.tables("rule"))
    for key, kind in FILE_RULES.items():
        if paths := files.get(key) or table.paths(key):
            name = kind if kind not in own else f"{kind} ({Path(paths[0]).name})"
            new_rule = {name: Table({"kind": kind, key: list(map(str, paths))}, "")}
            own |= _given_files(own, [kind], key, paths) or new_rule
    for name, each in own.items():
        if each.text("kind") == "lvs" and "equate" in table:
            own[name] = each.updated({"equate": [*table.texts("equate"), *each.texts("equate")]})
    if tech and (replaced := [name for name in own if name in theirs]):
        notes.append(f"The settings replace these rules of {tech.name}: {', '.join(replaced)}.")
    tables = {**theirs, **own}
    if lefs := files.get("lef") or table.paths("lef"):
        tables |= _given_files(tables, _USING_A_LEF, "lef", lefs)
    rules = tuple(_read_rule(name, each, name not in own) for name, each in tables.items())
    if not rules:
        raise RequestError(_no_rules(tech, config))
    known = sorted({*(rule.group for rule in rules if rule.group), *groups_of(tech)})
    asked = _named_groups(groups, known)
    turned_off = {}
    for pattern in (*(each for each in table.texts("without") if each not in asked), *without):
        names = [rule.name for rule in rules if matches(pattern, rule.name)]
        names = names or [rule.name for rule in rules if rule.group == pattern]
        if not names and pattern not in known:
            hint = did_you_mean(pattern, [*(rule.name for rule in rules), *known])
            warnings.append(f"without names {pattern}, which is no rule and no group.{hint}")
        turned_off.update(dict.fromkeys(names, "turned off by without"))
    waiver_paths = [*table.paths("waivers"), *map(Path, files.get("waivers", ()))]
    holders = [table, added, *_waiver_files(waiver_paths, growing, config)]
    waivers = tuple(read_waiver(_without_strays(each)) for holder in holders for each in holder.tables("waiver"))
    running = {*DEFAULT_GROUPS, *asked, *_named_groups(table.texts("with"), known)}
    off = sorted({rule.group for rule in rules if rule.group} - running)
    idle = {group: tuple(rule for rule in rules if rule.group == group) for group in off}
    rules = tuple(rule for rule in rules if rule.group not in idle)
    turned_off = {rule.name: turned_off[rule.name] for rule in rules if rule.name in turned_off}
    again = partial(
        read_rulebook, config=config, without=without, groups=groups, files=files, added=added, growing=growing
    )
    return Rulebook(rules, turned_off, waivers, tuple(notes), tuple(warnings), idle, again)


def _given_files(
    rules: Mapping[str, Table], kinds: Sequence[str], key: str, paths: Sequence[str | Path]
) -> dict[str, Table]:
    """The rules of these kinds that name no file under `key`, now with the files."""
    files = {key: [str(Path(path).absolute()) for path in paths]}
    return {name: each.updated(files) for name, each in rules.items() if each.text("kind") in kinds and key not in each}


def _waiver_files(paths: Sequence[Path], growing: str | None, config: Config | None) -> list[Table]:
    distinct = {path.resolve(): path for path in (*paths, *map(Path, filter(None, [growing])))}
    if growing and not Path(growing).exists():
        del distinct[Path(growing).resolve()]
    if config and config.path:
        distinct.pop(config.path.resolve(), None)
    files = list(map(read_table, distinct.values()))
    for file in files:
        file.allow(("waiver",))
    return files


def groups_of(tech: Technology | None) -> list[str]:
    return sorted({group for table in tech.rules if (group := table.text("group"))}) if tech else []


def _named_groups(names: Sequence[str], known: Sequence[str]) -> set[str]:
    """An unknown group is an error, since a check that lacks it would pass."""
    if (unknown := next((name for name in names if name not in (*known, "*")), None)) is not None:
        hint = did_you_mean(unknown, known) or (f" The groups are {listed(known)}." if known else " No rule has one.")
        raise RequestError(f"there is no group of rules named {unknown}.{hint}")
    return set(known if "*" in names else names)


def unnamed_layers(book: Rulebook, tech: Technology) -> list[str]:
    """Warn of each rule whose `layer` is a name that the technology does not define."""
    catalog, levels = LayerCatalog(tech.source, (), {}, tech), {level.name for level in tech.levels}
    return [
        f"{tech.source}: in the rule {rule.name}, {typo}"
        for rule in chain(book.rules, *book.idle_groups.values())
        for layer in rule.table.texts("layer")
        if layer not in levels and (typo := catalog.misspelling(layer))
    ]


def _by_name(tables: list[Table]) -> dict[str, Table]:
    named: dict[str, Table] = {}
    for table in tables:
        name = table.text("name") or " ".join([*table.texts("layer"), _kind(table)])
        if (first := named.setdefault(name, table)) is not table:
            raise table.fault(f"it has the same name as {first.place}. Give each its own, as waivers go by name.")
    return named


def _kind(table: Table) -> str:
    if (kind := table.choice("kind", KINDS)) is None:
        raise table.fault(f"the key 'kind' is missing. It is one of {', '.join(KINDS)}.")
    return kind


def _read_rule(name: str, table: Table, from_technology: bool) -> Rule:
    kind = _kind(table)
    module = import_module(f"maskarea.checks.kinds.{_FILES.get(kind, kind.replace('-', '_'))}")
    check: type[Rule] = getattr(module, kind.title().replace("-", "") + "Check")
    return check(name, _without_strays(table, check.KEYS), from_technology)


def _without_strays(table: Table, own_keys: tuple[str, ...] = ("rule",)) -> Table:
    """Catch a top-level key that was typed at the end of the file, where TOML puts it in the last table."""
    for key in table:
        if key in KEYS and key not in own_keys:
            raise table.fault(
                f"the key {key!r} belongs at the top of the settings, above the first [[rule]] or [[waiver]]."
            )
    return table


def _no_rules(tech: Technology | None, config: Config | None) -> str:
    if config is not None:
        advice = "Add a [[rule]]" + ("" if tech else ', or a process such as tech = "sky130"')
        return f"{config.table.source} has no rules, so there is nothing to check. {advice}."
    if tech is not None:
        return f"{tech.source} has no rules, so there is nothing to check. Add a [[rule]]."
    return (
        "there are no rules: no maskarea.toml is in this folder or above it. Give a process with --tech or a file "
        "with --config, or write one with `maskarea init FILE`."
    )
