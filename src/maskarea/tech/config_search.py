"""Finds a project's settings. Every command starts with this, so it imports neither pathlib nor a TOML parser."""
# ruff: noqa: PTH110, PTH113, PTH116, PTH118, PTH121, PTH123

import os
import re
import stat
from collections.abc import Iterator

# Each way to write [tool.maskarea]. Another pyproject.toml is not parsed, so its faults cannot stop a run.
_OUR_TABLE = rb"""(?s)tool["'\s]*(\.["'\s]*maskarea|[]=].*maskarea)"""


def candidate_files() -> Iterator[str]:
    """The files that may hold settings, the nearest first."""
    for folder in _folders_upwards():
        if os.path.exists(path := os.path.join(folder, "maskarea.toml")):
            yield path
        if os.path.isfile(path := os.path.join(folder, "pyproject.toml")):
            with open(path, "rb") as file:
                if re.search(_OUR_TABLE, file.read()):
                    yield path


def _folders_upwards() -> Iterator[str]:
    """From the current folder to the top of its repository, as relative paths.

    A shared folder such as /tmp ends the search too, since a stranger's settings there could waive any rule.
    """
    folder = ""
    while True:
        yield folder
        parent = os.path.join(folder, os.pardir)
        if os.path.exists(os.path.join(folder, ".git")) or not os.access(parent, os.X_OK):
            return
        if os.path.samefile(folder or os.curdir, parent) or os.stat(parent).st_mode & stat.S_ISVTX:
            return
        folder = parent
