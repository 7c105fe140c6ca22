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
    version base trees sweep layout circuit formats tiling masks cluster spacing derived tech request drawn
    connectivity location devices comparison electrical editing filling analysis checks report cli __main__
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
    """Imports inside functions and under TYPE_CHECKING count too, and so does `import_module`."""
    if path.suffix not in (".py", ".pyi"):
        return [one or other for one, other in _CYTHON_IMPORT.findall(path.read_text())]
    names = []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
            is_public = node.module == "maskarea" and not {alias.name for alias in node.names} <= {*ROOMS}
            assert not is_public, f"{path} imports a public name, and those stand above all rooms"
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            names += loaded_by(path, node.args[0])
    return names


def loaded_by(path, name):
    """The modules that a name may stand for. One that is worked out must spell out its package."""
    if isinstance(name, ast.Constant):
        return [name.value]
    start = getattr(name.values[0], "value", None) if isinstance(name, ast.JoinedStr) else None
    assert isinstance(start, str) and re.fullmatch(r"(\w+\.){2,}", start), f"{path} may import anything"
    return [each for each in (f"maskarea.{module_of(file)}" for file in files(".py")) if each.startswith(start)]


@pytest.mark.parametrize("name", ['"maskarea.report.notebook"', 'f"maskarea.report.{name}"'])
def test_an_import_by_name_is_seen(tmp_path, name):
    (path := tmp_path / "result.py").write_text(f"importlib.import_module({name})")
    assert "maskarea.report.notebook" in imported_by(path)


@pytest.fixture(scope="module")
def imports():
    """The modules that each imports. The public names in `maskarea` itself stand above all rooms."""
    paths = [path for path in files(".py", ".pyi", ".pyx", ".pxi", ".pxd") if module_of(path) != "__init__"]
    modules, graph = set(map(module_of, paths)), defaultdict(set)
    for path in paths:
        names = {name.removeprefix("maskarea.") for name in imported_by(path) if name.startswith("maskarea.")}
        graph[module_of(path)] |= (names & modules) - {module_of(path), module_of(path.with_name("__init__.py"))}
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


_INCLUDE = re.compile(r'^include "(.*)"', re.MULTILINE)
_NO_CODE = re.compile(r'""".*?"""|"[^"\n]*"|#[^\n]*', re.DOTALL)
_FUNCTION = re.compile(r"^(?:cp?def|def) [^=(\n]*?(\w+)\(", re.MULTILINE)
_CONSTANT = re.compile(r"^(?:cdef \w+ |    )?([A-Z][A-Z_0-9]+)(?= =|$)", re.MULTILINE)
# A type, a constant, or a function that is called or passed. Any other word may be a local variable or a method.
_USE = re.compile(r"(?<![\w.])(?:[A-Z]\w*|\w+(?=\()|\w+_\w+(?=[,)]))")


def code_in(paths):
    return re.sub(r" +\n", "\n", _NO_CODE.sub("", "\n".join(path.read_text() for path in paths)))


def uses_of_later_files(codes):
    """`codes` are by file, in the order of inclusion. A name's home is its definition, which follows a declaration."""
    homes, order = {}, list(codes)
    for file, code in codes.items():
        types = ["".join(groups) for groups in _CYTHON_TYPE.findall(code)]
        homes |= dict.fromkeys((*types, *_FUNCTION.findall(code), *_CONSTANT.findall(code)), file)
    return [
        f"{file} uses {name} of {homes[name]}"
        for at, file in enumerate(order)
        for name in sorted(set(_USE.findall(codes[file])) & homes.keys())
        if order.index(homes[name]) > at and file.endswith(".pxi")
    ]


@pytest.mark.parametrize("source", files("_native.pyx"), ids=module_of)
def test_an_included_file_uses_only_those_before_it(source):
    """The .pxd files of a folder count as standing before its first file."""
    codes = {}
    for name in _INCLUDE.findall(source.read_text()):
        folder = (source.parent / name).parent
        codes.setdefault(f"{folder.name}/*.pxd", code_in(folder.glob("*.pxd")))
        codes[name] = code_in([source.parent / name])
    assert uses_of_later_files(codes) == []


@pytest.mark.parametrize("use", ["cdef Late late", "late_step(1)", "sort(a, b, &late_step)", "return LATE_LIMIT"])
def test_a_use_of_a_later_file_is_seen(use):
    late = "cdef enum:\n    LATE_LIMIT = 1\ncdef struct Late:\n    int x\ncdef int late_step(int x):\n    return x\n"
    early = f"cdef int early():\n    {use}\n"
    assert len(uses_of_later_files({"early.pxi": early, "late.pxi": late})) == 1
    assert uses_of_later_files({"late.pxi": late, "early.pxi": early}) == []


def test_whatever_reads_the_shapes_of_a_store_knows_of_the_shelf():
    """One that does not would take the shapes on the shelf for absent, and only on a cluster."""
    through_a_walker = {"layout/holders.pxi", "drawn/graph.pxi", "drawn/network.pxi", "drawn/parts.pxi"}
    # A file with copied cells or free placements is read without a shelf.
    without_one = {"layout/cell_copies.pxi", "layout/rounding_classes.pxi", "layout/variants.pxi"}
    sources = {path.relative_to(SOURCE).as_posix(): path.read_text() for path in SOURCE.rglob("*.pxi")}
    readers = {name for name, text in sources.items() if re.search(r"\.shapes\.(begin|find|at)\(", text)}
    unaware = {name for name in readers if not re.search(r"shel[fv]|shapes_part|whole_(shapes|layers)", sources[name])}
    assert unaware <= through_a_walker | without_one
