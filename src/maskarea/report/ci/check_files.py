"""The files of --junit, --markdown, --lyrdb and --html. Each is `document` in the module of its name."""

import os
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path

from maskarea.base.errors import WriteError
from maskarea.checks.findings import CheckResult
from maskarea.formats.writers.files import check_output, write_text

LISTED = {"markdown": 10, "html": 20, "junit": 100, "lyrdb": 1000}  # findings of each rule, unless the user says


def check_paths(paths: Mapping[str, str], inputs: Sequence[str | Path]) -> None:
    forms: dict[str, str] = {}
    for form, path in paths.items():
        check_output(path, None, map(str, inputs))
        if (other := forms.setdefault(os.path.realpath(path), form)) != form:
            raise WriteError(f"--{other} and --{form} both name {path}. Give each its own file.")


def write_reports(paths: Mapping[str, str], results: Sequence[CheckResult], largest: int | None) -> None:
    for form, path in paths.items():
        write_text(path, import_module(f"maskarea.report.ci.{form}").document(results, largest or LISTED[form]))
