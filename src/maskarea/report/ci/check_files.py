"""The files of --junit, --markdown, --lyrdb and --html. Each is `document` in the module of its name."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from maskarea.base.errors import WriteError
from maskarea.base.names import printable
from maskarea.checks.findings import CheckResult
from maskarea.formats.writers.files import check_output, suffix_of, write_text

LISTED = {"markdown": 10, "html": 20, "junit": 100, "lyrdb": 1000}  # findings of each rule, unless the user says
_SUFFIXES = {"markdown": (".md",), "html": (".html", ".htm"), "junit": (".xml",), "lyrdb": (".lyrdb",)}
# How each of the four reports begins.
_OPENING = re.compile(
    rb"## maskarea check: "
    rb"|<!doctype html>\n(<[^\n]*\n){5}<title>(PASSED|FAILED): "
    rb'|<\?xml [^\n]*\n(<testsuites [^\n]* name="maskarea">|<report-database>\n *<description>(PASSED|FAILED): )'
)


def remove_earlier_reports(paths: Sequence[str]) -> None:
    """A run that ends without a verdict must not leave an earlier one in its place."""
    for path in paths:
        with suppress(OSError):  # `check_paths` says what is wrong with the place
            if os.access(path, os.W_OK) and _is_report(path):
                Path(path).resolve().unlink()


def check_paths(paths: Mapping[str, str], inputs: Sequence[str | Path]) -> None:
    forms: dict[str, str] = {}
    for form, path in paths.items():
        check_output(path, None, map(str, inputs))
        if (other := forms.setdefault(os.path.realpath(path), form)) != form:
            raise WriteError(f"--{other} and --{form} both name {path}. Give each its own file.")
        # `inputs` lacks the files that a netlist includes, and any given to this option by mistake.
        target = Path(path).resolve()
        if target.exists() and target.stat().st_size and suffix_of(target.name) not in _SUFFIXES[form]:
            raise WriteError(
                f"cannot write {printable(path)}: it exists and is no report, so it may be an input. "
                f"Give --{form} a name that ends in {_SUFFIXES[form][0]}, or remove the file first."
            )


def write_reports(paths: Mapping[str, str], results: Sequence[CheckResult], largest: int | None) -> None:
    for form, path in paths.items():
        write_text(path, import_module(f"maskarea.report.ci.{form}").document(results, largest or LISTED[form]))


def _is_report(path: str) -> bool:
    if not Path(path).is_file():  # opening a pipe would wait for ever
        return False
    with Path(path).open("rb") as file:
        return bool(_OPENING.match(file.read(1024)))
