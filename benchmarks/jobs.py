"""The jobs that are timed beside KLayout. A new one is an entry here and a script of the same name in peer/."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import cache, process, rules

MODES = ("tiled", "deep", "flat")
Answer = dict[str, float]


@dataclass(frozen=True)
class Job:
    name: str  # of the KLayout script, and of the maskarea command unless that is given
    answer: Callable[[Any], Answer]  # from maskarea's JSON to what the script prints
    modes: tuple[str, ...] = MODES
    is_area: bool = False  # KLayout's answer is then off on layers that it snaps
    inputs: Callable[[Path, str], list[Path]] = lambda layout, cell: [layout]
    # More for maskarea and for the script; None if the job does not suit the layout.
    arguments: Callable[[Path], tuple[list[str], list[str]] | None] = lambda layout: ([], [])
    slack: float = 0  # by which any figure may differ
    yardstick: str = ""  # another job's script, if KLayout has no like of this one; then only the times are compared
    exits: tuple[int, ...] = (0,)
    command: str = ""
    like: str = ""  # another job, whose command and script this one takes


def by_layer(*keys: str) -> Callable[[Any], Answer]:
    return lambda result: {name: sum(layer[key] for key in keys) for name, layer in result["layers"].items()}


def on_skyline(layout: Path) -> tuple[list[str], list[str]]:
    return ["--engine", "skyline"], []


def with_changed_copy(layout: Path, cell: str) -> list[Path]:
    def change(copy: Path) -> None:
        process.run(process.klayout("change", cell, layout, copy))

    name = f"changed{cell.encode().hex()[:100]}-{layout.name}"
    return [layout, cache.cached(name, [layout, process.HERE / "peer" / "change.py"], change)]


JOBS = {
    job.name: job
    for job in (
        Job("area", by_layer("area_dbu2"), is_area=True),
        # KLayout's tiles cannot join pieces across their seams.
        Job("components", by_layer("components"), modes=("deep", "flat")),
        Job("area-skyline", by_layer("area_dbu2"), is_area=True, arguments=on_skyline, like="area"),
        Job("components-skyline", by_layer("components"), ("deep", "flat"), arguments=on_skyline, like="components"),
        Job("diff", by_layer("added_dbu2", "removed_dbu2"), is_area=True, inputs=with_changed_copy, exits=(0, 1)),
        Job("density", rules.by_window, arguments=rules.density_arguments, slack=rules.SNAPPED_DENSITY),
        Job("nets", lambda result: {"nets": result["net_count"]}, ("deep", "flat"), arguments=rules.nets_arguments),
        Job("grow", by_layer("area_dbu2"), arguments=rules.grow_arguments, command="area"),
        Job("drc", rules.by_failure, arguments=rules.drc_arguments, exits=(0, 1), command="check"),
        Job("check", lambda result: {}, arguments=rules.check_arguments, yardstick="area", exits=(0, 1)),
    )
}
