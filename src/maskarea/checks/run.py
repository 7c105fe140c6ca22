"""Runs a rulebook on a layout."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.names import meant
from maskarea.base.numbers import counted
from maskarea.checks.cell_check import CellCheck, Settings
from maskarea.checks.findings import CheckResult, RuleResult
from maskarea.checks.left_out import not_checked
from maskarea.checks.rule import Rule, read_contact
from maskarea.checks.rulebook import Rulebook, read_rulebook
from maskarea.checks.scenes import with_scenes
from maskarea.checks.verdicts import Verdicts, not_run, unchecked
from maskarea.checks.waiver_file import WaiverFile
from maskarea.checks.waiver_warnings import with_idle_waivers
from maskarea.checks.whereabouts import with_whereabouts
from maskarea.connectivity.nets.ties import read_ties
from maskarea.drawn.die import die_scenes
from maskarea.formats.read import read_layout
from maskarea.layout.layout import Layout, allowing_missing
from maskarea.layout.selection import Selection
from maskarea.request.replay import replayable
from maskarea.request.request import (
    Client,
    LayoutSource,
    Scope,
    as_contact,
    as_count,
    as_paths,
    as_texts,
    select_cell,
)
from maskarea.tech.config import Config, as_table, given_config
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import make_stack, misfit_warnings, preset_advice
from maskarea.tech.technology import Tech, Technology
from maskarea.tech.variants import as_variant, fitting_variants
from maskarea.tiling.run.executor import Progress

_FOR_A_DIE = "meant for a whole die"


class Observers(NamedTuple):
    begin: Callable[[str], None] = lambda stage: None  # is told each stage of the run
    new_waivers: WaiverFile | None = None


_UNOBSERVED = Observers()


def check(
    layout: LayoutSource | None = None,
    *,
    config: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    tech: Tech = None,
    rules: Sequence[Mapping[str, Any]] = (),
    waivers: Sequence[Mapping[str, Any]] = (),
    cell: str | None = None,
    block: bool | None = None,
    groups: str | Iterable[str] = (),
    without: str | Iterable[str] = (),
    lef: str | os.PathLike[str] | None = None,
    netlist: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
    ties: str | Iterable[str] = (),
    contact: Contact | None = None,
    allow_missing: bool = False,
    largest: int = 1000,
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
) -> CheckResult:
    """Run the rules of a technology, of a settings file, or of both. What is given here overrides the file.

    Args:
        layout: A `Layout`, or the path of a file. Default: the one that `config` names.
        config: The path of a `maskarea.toml` or a `pyproject.toml`, or a dict of its keys. None is looked for.
        rules, waivers: Dicts with the keys of a `[[rule]]` or a `[[waiver]]`. They add to those in `config`.
        tech, cell, contact, threads, client, progress: As for `components`.
        block: Skip the rules that are meant for a whole die with its fill. Default: as in the file, or else
            only for a shuttle's tile.
        groups: Also run these groups of rules, or with `"*"` all. `erc` and `drc` run anyway.
        without: Skip these rules or groups. They add to those in the file.
        lef: The block's LEF, to which its size and pins are held.
        netlist: One or more files, to which every net is held as by `lvs`.
        ties: As for `nets`. They add to those in the file.
        allow_missing: As for `read`.
        largest: List this many findings of each rule. All are counted.
    """
    found = None if config is None else given_config(config)
    technology = as_technology(found.tech if found and tech is None else tech)
    if not isinstance(lef, str | os.PathLike | None):
        raise RequestError(f"lef must be the path of a file, not {lef!r}.")
    files = {"lef": [] if lef is None else [os.fspath(lef)], "netlist": as_paths(netlist, "netlist")}
    without, groups = as_texts(without, "without", "met1 space"), as_texts(groups, "groups", "recommended")
    for name, items in (("rules", rules), ("waivers", waivers)):
        if not (isinstance(items, list | tuple) and all(isinstance(item, Mapping) for item in items)):
            raise RequestError(f"{name} must be a list of dicts, not {items!r}.")
    added = as_table({"rule": rules, "waiver": waivers}, "check()")
    book = read_rulebook(technology, found, without, groups, files, added)
    libs = found.libs if found else ()
    if (source := found.layout if layout is None and found else layout) is None:
        raise RequestError('give a layout, or a config with layout = "chip.gds" in it.')
    if not isinstance(source, Layout):
        names = found.layer_names if found else None
        source = read_layout(source, libs, names, threads=threads, for_cluster=client is not None)
    source = allowing_missing(source, allow_missing or bool(found and found.table.flag("allow_missing")))
    if cell is None and found and found.cell:
        cell = meant(found.cell, source.cells)
    settings = Settings(block, contact, libs=libs, listed=as_count(largest, "largest"))
    settings = settings._replace(ties=as_texts(ties, "ties", "VGND=out[*]"))
    scope = Scope(None, None, threads, progress, technology, client)
    run = partial(_check_alone, cells=[cell], scope=scope, book=book, config=found, settings=settings)
    return replayable(run, source)


def _check_alone(layout: Layout, book: Rulebook, **arguments: Any) -> list[CheckResult]:
    return with_idle_waivers(check_cells(layout, book=book, **arguments), book)


def check_cells(
    layout: Layout,
    cells: Sequence[str | None],
    scope: Scope,
    book: Rulebook,
    config: Config | None,
    settings: Settings,
    observers: Observers = _UNOBSERVED,
) -> list[CheckResult]:
    settings, tech = _completed(settings, config, book), as_technology(scope.tech)
    selections = [select_cell(layout, cell) for cell in cells]
    has_its_rules = any(rule.from_technology for rule in book.rules)
    if tech and has_its_rules and (misfit := misfit_warnings(layout, tech)):
        raise RequestError(misfit[0])

    def run_with(technology: Technology | None, rules: Rulebook, watching: Observers = observers) -> list[CheckResult]:
        own = scope._replace(tech=technology)
        return [_check_cell(layout, cell, own, rules, config, settings, watching) for cell in selections]

    layers = {key for cell in selections for key in cell.layers}
    variants = fitting_variants(tech, layers) if tech and has_its_rules else []
    if tech and variants:
        book = book.with_technology(strictest := as_variant(tech, variants[0]))
        note = f"Checked as {variants[0]}, the strictest variant that fits the layout's highest metal."
        results = run_with(strictest, book._replace(notes=(*book.notes, note)))
        # A block need not reach the top metal of its die, so a fault may be none.
        if settings.block and variants[1:] and not all(results):
            mildest = as_variant(tech, variants[-1])
            if all(run_with(mildest, book.with_technology(mildest), Observers(observers.begin))):
                raise RequestError(
                    f"{layout.source} fails as {variants[0]} and passes as {variants[-1]}, and a block does not show "
                    "its die's top metal. Name your variant with --tech, or with extends: `maskarea tech` lists them."
                )
    else:
        results = run_with(tech, book)
    if all(rule.status in ("skipped", "not-applicable") for result in results for rule in result.rules):
        causes = Counter(rule.summary if rule.status == "skipped" else "on absent layers" for rule in results[0].rules)
        causes.update({f"in the group {name}, which needs --with": len(own) for name, own in book.idle_groups.items()})
        raise RequestError(
            f"{layout.source}: no rule is left to check ({', '.join(f'{n} {why}' for why, n in causes.items())}). "
            f"{preset_advice(layout) if 'on absent layers' in causes else ''}".strip()
        )
    return results


def refused_layout(source: str, cause: str) -> CheckResult:
    """Stands for one layout of several, so that no report of the others says that all passed."""
    rule = RuleResult(name="layout", kind="layout", status="unchecked", passed=False, summary="")
    return CheckResult(
        top=source,
        dbu_um=1.0,
        warnings=(),
        passed=False,
        layout=source,
        config=None,
        tech=None,
        block=False,
        notes=(),
        waivers=(),
        rules=(unchecked(rule, cause),),
    )


def _completed(settings: Settings, config: Config | None, book: Rulebook) -> Settings:
    if settings.block is None and not (config and "block" in config.table):  # a shuttle's tile is no die
        settings = settings._replace(block=any(rule.kind == "template" for rule in book.rules))
    if config is not None:
        settings = settings._replace(
            block=config.table.flag("block") if settings.block is None else settings.block,
            contact=settings.contact or read_contact(config.table),
            stack=settings.stack or config.stack,
            labels=settings.labels or config.labels,
            ties=(*config.ties, *settings.ties),
        )
    read_ties(settings.ties)  # a faulty one is refused even if no rule needs it
    return settings._replace(contact=as_contact(settings.contact or "corner"))


def _check_cell(
    layout: Layout,
    cell: Selection,
    scope: Scope,
    book: Rulebook,
    config: Config | None,
    settings: Settings,
    observers: Observers,
) -> CheckResult:
    skipped = {rule.name: _FOR_A_DIE for rule in book.rules if rule.whole_die and settings.block}
    skipped.update(book.turned_off)
    active = [rule for rule in book.rules if rule.name not in skipped]
    lengths = [length for rule in active for length in rule.lengths]
    cell_check = CellCheck(layout, cell, scope, settings, lengths, [rule.ties for rule in active])
    verdicts, started, results = Verdicts(cell_check, book.waivers, observers.new_waivers), {}, []
    for rule in active:
        observers.begin(f"Rule {rule.name}")
        started[rule.name] = verdicts.start(rule)
    observers.begin("Extracting the nets, with other rules on spare threads")
    cell_check.extract()
    for rule in book.rules:
        if rule.name in skipped:
            results.append(not_run(rule, "skipped", skipped[rule.name]))
        else:
            observers.begin(f"Rule {rule.name}")
            results.append(verdicts.finish(rule, started[rule.name]))
    observers.begin("Describing the findings")
    results = with_whereabouts(cell_check, results)
    if settings.pictured:
        results = with_scenes(cell_check, results)
    warnings = (*cell_check.request.warnings(cell), *book.warnings, *cell_check.outlines.warnings, *cell_check.warnings)
    return CheckResult(
        top=cell.name,
        dbu_um=float(cell.dbu),
        warnings=tuple(dict.fromkeys(warnings)),
        passed=all(result.passed for result in results),
        layout=layout.source,
        config=str(config.path) if config and config.path else None,
        tech=cell_check.tech and cell_check.tech.name,
        block=bool(settings.block),
        notes=(*book.notes, *_stack_notes(cell_check), *_block_notes(book.rules, results, bool(settings.block))),
        waivers=verdicts.waiver_results,
        rules=tuple(results),
        not_checked=not_checked(cell_check, book, results),
        _scenes=die_scenes(layout, cell, scope) if settings.pictured else (),
    )


def _stack_notes(cell_check: CellCheck) -> list[str]:
    tech, given = cell_check.tech, cell_check.settings.stack
    if given is None or not (tech and tech.levels):
        return []
    levels = ", ".join(level.name for level in make_stack(tech, given).levels)
    return [f"Shorts and opens are sought on {levels}, in place of the stack of {tech.name}."]


def _block_notes(rules: Sequence[Rule], results: Sequence[RuleResult], block: bool) -> list[str]:
    for_die = [result for rule, result in zip(rules, results, strict=True) if rule.whole_die]
    if block and for_die:
        return [f"Checked as a block: {counted(len(for_die), 'rule')} {_FOR_A_DIE} did not run."]
    if failed := sum(not result.passed for result in for_die):
        return [
            f"Of the rules that fail, {failed} {'is' if failed == 1 else 'are'} {_FOR_A_DIE} with its fill. "
            "For a block, give --block, or put block = true in the settings."
        ]
    return []
