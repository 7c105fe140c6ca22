"""The shape of the source: imports run one way, and a type's name has one meaning."""

import ast
import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src" / "maskarea"
# A room may import those before it. docs/architecture.md says what each is for.
ROOMS = """
    version base trees sweep layout circuit formats tiling derived tech request drawn
    connectivity comparison spacing location editing filling analysis checks report cli __main__
""".split()  # noqa: SIM905
_CYTHON_IMPORT = re.compile(r"^\s*(?:from (maskarea[\w.]*) c?import|c?import (maskarea[\w.]*))", re.MULTILINE)
_CYTHON_TYPE = re.compile(
    r"^(?:(?:cp?def|ctypedef) (?:packed )?(?:struct|class|enum(?: class)?|union|cppclass|fused)|class) ([A-Z]\w*)"
    r"|^ctypedef .*?(?:\(\*([A-Z]\w*)\)\(.*| ([A-Z]\w*)\s*(?:#.*)?)$",
    re.MULTILINE,
)


def files(*suffixes):
    return sorted(path for suffix in suffixes for path in SOURCE.rglob(f"*{suffix}"))


def module_of(path):
    """Such as `layout.selection`. The files that an extension includes count as its `_native`."""
    parts = path.relative_to(SOURCE).with_suffix("").parts
    for folder in path.parents[:2] if path.suffix != ".py" else ():
        if (folder / "_native.pyx").exists():
            return ".".join((*folder.relative_to(SOURCE).parts, "_native"))
    return ".".join(parts).removesuffix(".__init__")


def imported_by(path):
    """Imports inside functions and under TYPE_CHECKING count too."""
    if path.suffix not in (".py", ".pyi"):
        return [one or other for one, other in _CYTHON_IMPORT.findall(path.read_text())]
    names = []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return names


@pytest.fixture(scope="module")
def imports():
    """The modules that each imports. The public names in `maskarea` itself stand above all rooms."""
    paths = [path for path in files(".py", ".pyi", ".pyx", ".pxi", ".pxd") if path != SOURCE / "__init__.py"]
    modules, graph = set(map(module_of, paths)), defaultdict(set)
    for path in paths:
        names = {name.removeprefix("maskarea.") for name in imported_by(path) if name.startswith("maskarea.")}
        graph[module_of(path)] |= (names & modules) - {module_of(path)}
    assert "layout._native" in graph["layout.layout"]
    return graph


def test_rooms_import_one_way(imports):
    def rank(module):
        return ROOMS.index(module.partition(".")[0])

    assert [f"{user} -> {each}" for user, used in imports.items() for each in used if rank(each) > rank(user)] == []


def test_there_is_no_import_circle(imports):
    graphlib.TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle


def type_names(path):
    """Classes, structs, enums and aliases. A TypeVar is no type, and a stub only repeats its extension."""
    if path.suffix != ".py":
        return ["".join(groups) for groups in _CYTHON_TYPE.findall(path.read_text())]
    tree = ast.parse(path.read_text())
    names = [node.name for node in tree.body if isinstance(node, ast.ClassDef)]
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and "TypeVar" not in ast.unparse(node):
            target = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            names += re.findall(r"^_?[A-Z]\w*[a-z]\w*$", target)
    return names


def test_no_type_name_is_defined_twice():
    homes = defaultdict(set)
    for path in files(".py", ".pyx", ".pxi", ".pxd"):
        for name in type_names(path):
            # A cdef class is declared in x.pxd and defined in x.pxi.
            homes[name.lstrip("_")].add(str(path.relative_to(SOURCE).with_suffix("")))
    assert {"Layout", "Store", "Number"} <= homes.keys()
    assert {name: sorted(paths) for name, paths in homes.items() if len(paths) > 1} == {}
