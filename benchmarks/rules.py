"""The arguments of the jobs that depend on the layout's process."""

import json
import re
from itertools import takewhile
from pathlib import Path

import maskarea
from benchmarks import cache
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.stack import fitting_preset
from maskarea.tech.technology import Technology

STEP_UM = 100  # KLayout's best tile size
SNAPPED_DENSITY = 1e-6  # KLayout snaps slanted edges where a tile cuts them
GROWTH_UM = 0.07
_METAL = re.compile(r"li1|met|Metal")
_METAL_OR_VIA = re.compile(r"li1|mcon|(top)?(met|metal|via)(\d?|top)", re.IGNORECASE)


def metals(path: Path) -> list[str]:
    """What the preset's density rules measure of each metal, such as `8/0+8/22-8/24`. With no preset, every layer."""
    layout = maskarea.read(path)
    tech = fitting_preset(layout)
    catalog = LayerCatalog(layout.source, layout.layers, {}, tech)
    names = dict.fromkeys(rule.layer for rule in tech.density_rules if _METAL.search(rule.layer)) if tech else ()
    choices = [choice for choice in map(catalog.resolve, names) if not choice.is_empty]
    return ["-".join(map("+".join, choice.operands)) for choice in choices] or list(layout.layers)


def density_arguments(path: Path) -> tuple[list[str], list[str]]:
    layers = metals(path)
    windows = ["--window", str(2 * STEP_UM), "--step", str(STEP_UM), "--edge", "clip"]
    return [*windows, *(f"--layer={layer}" for layer in layers)], [str(STEP_UM), *layers]


def by_window(result: dict) -> dict[str, float]:
    return {
        f"{key} window {number}": window["density"]
        for key, layer in result["layers"].items()
        for number, window in enumerate(layer["windows"])
    }


def metal_stack(tech: Technology) -> list[str]:
    return [level.name for level in tech.levels if _METAL_OR_VIA.fullmatch(level.name)]


def nets_arguments(path: Path) -> tuple[list[str], list[str]] | None:
    """The drawn layers of the preset's metals and vias, from the lowest up to the first that is absent."""
    layout = maskarea.read(path)
    tech = fitting_preset(layout)
    keys = (tech.layers[name] for name in metal_stack(tech)) if tech else ()
    layers = list(takewhile(layout.layers.__contains__, keys))
    return (["--stack", ",".join(layers)], layers) if layers else None


def check_arguments(path: Path) -> tuple[list[str], list[str]] | None:
    tech = fitting_preset(maskarea.read(path))
    return (["--tech", tech.name], []) if tech else None


def grow_arguments(path: Path) -> tuple[list[str], list[str]] | None:
    """The drawn layers of the preset's metals."""
    layout = maskarea.read(path)
    tech = fitting_preset(layout)
    keys = [tech.layers[name] for name in metal_stack(tech) if _METAL.search(name)] if tech else []
    layers = [key for key in keys if key in layout.layers]
    return ([f"--layer=grow({layer}, {GROWTH_UM})" for layer in layers], [str(GROWTH_UM), *layers]) if layers else None


def plain_rules(layout: maskarea.Layout) -> list[dict]:
    """The preset's least width, spacing and enclosure of each drawn metal and cut, without end caps and exemptions."""
    tech = fitting_preset(layout)
    catalog, rules = LayerCatalog(layout.source, layout.layers, {}, tech), []
    for table in tech.rules if tech else ():
        values = table.values
        if values["kind"] in ("width", "space", "enclosure") and not {"within", "other", "wider_than"} & set(values):
            keys = {key: catalog.resolve(values[key]).keys for key in ("layer", "inner") if key in values}
            if all(keys.values()):
                layers = {key: found[0] for key, found in keys.items()}
                rules.append({"name": values["name"], "kind": values["kind"], "min": float(values["min"]), **layers})
    return rules


def drc_arguments(path: Path) -> tuple[list[str], list[str]] | None:
    if not (rules := plain_rules(maskarea.read(path))):
        return None
    text = "".join("[[rule]]\n" + "".join(f"{key} = {json.dumps(rule[key])}\n" for key in rule) for rule in rules)
    made_from = [path, Path(__file__), Path(fitting_preset(maskarea.read(path)).source)]
    config = cache.cached("drc.toml", made_from, lambda file: file.write_text(text))
    return ["--config", str(config)], [json.dumps(rules)]


def by_failure(result: dict) -> dict[str, float]:
    return {rule["name"]: int(not rule["passed"]) for rule in result["rules"]}
