"""Verilog files to one syntax tree, and slang's places and diagnostics to ours."""

from __future__ import annotations

import os
import resource
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from pyslang import Bag, Diagnostic, DiagnosticEngine, Diags, SourceLocation, SourceManager
from pyslang.parsing import ParserOptions, PreprocessorOptions
from pyslang.syntax import SyntaxTree

from maskarea.base.errors import MaskareaError
from maskarea.base.source_line import SourceLine
from maskarea.circuit.module import MOST_DEPTH
from maskarea.formats.netlists.verilog.budget import Budget

TextPosition = tuple[int, ...]  # a file's number, and the offsets in it and in the files that it includes. It sorts.

MOST_COPIES = 1 << 16  # of an array of instances, or of a generate loop's body
_MOST_INCLUDES = 50  # inside each other
_MOST_NESTING = 256  # of brackets and blocks
_PREDEFINED = [
    "USE_POWER_PINS",  # a layout always has its supplies
    # Directives for simulators, which cell libraries have and no standard does.
    *(f"{name}=" for name in ("suppress_faults", "nosuppress_faults", "enable_portfaults", "disable_portfaults")),
    *(f"{no}{name}=" for no in ("", "no") for name in ("accelerate", "remove_gatenames", "remove_netnames")),
    *(f"{name}_vectornets=" for name in ("expand", "noexpand", "autoexpand")),
]
# Slang only warns of these, and then leaves something out or guesses.
_ALSO_ERRORS = {
    *(Diags.ProtectedEnvelope, Diags.Redefinition, Diags.RedefinitionDifferentType, Diags.ParameterDoesNotExist),
    *(Diags.DuplicateDefparam, Diags.RangeSelectReversed),
}
# These are about directions and timing, which do not change the wiring.
_NO_ERRORS = {Diags.MissingPortIODeclaration, Diags.MissingTimeScale, Diags.IfNoneEdgeSensitive}
_LIMITS = {
    Diags.ExceededMaxIncludeDepth: f"files include each other over {_MOST_INCLUDES} deep",
    Diags.ParseTreeTooDeep: f"brackets or blocks nest over {_MOST_NESTING} deep",
    Diags.MaxInstanceDepthExceeded: f"modules nest over {MOST_DEPTH} deep",
    Diags.MaxGenerateStepsExceeded: f"this generate loop runs over {MOST_COPIES:,} times",
    Diags.MaxInstanceArrayExceeded: f"this array has over {MOST_COPIES:,} instances",
}
_CAUSES = {
    Diags.ProtectedEnvelope: "this is encrypted, so its wiring cannot be read. Give the plain netlist",
    Diags.UnterminatedBlockComment: "this comment never ends. The file may be cut short",
    Diags.MissingEndIfDirective: "an `ifdef is still open at the end of the file. Add its `endif",
    Diags.UnknownDirective: "the macro {} is not defined. Name the file that defines it first",
    Diags.CouldNotOpenIncludeFile: "the included file {} is not there. Put it beside this one",
}


def is_error(diagnostic: Diagnostic) -> bool:
    return diagnostic.code in _ALSO_ERRORS or (diagnostic.isError() and diagnostic.code not in _NO_ERRORS)


class ParsedFiles:
    """One try, with the texts known so far. Macros carry over from each file to the next.

    Attributes:
        errors: Those of the preprocessor and the parser.
    """

    def __init__(self, texts: dict[str, tuple[str, str]], files: Sequence[str], plain_files: set[int]) -> None:
        """`texts` has a name and a text for each real path, and `files` are the paths that are not just included."""
        self._manager = manager = SourceManager()
        assigned = {path: manager.assignText(_valid(path), _valid(text)) for path, (_, text) in texts.items()}
        self._names = {manager.getRawFileName(assigned[path].id): name for path, (name, _) in texts.items()}
        self._numbers = {assigned[path].id.id: number for number, path in enumerate(files)}
        preprocessor, parser = PreprocessorOptions(), ParserOptions()
        preprocessor.predefines, preprocessor.maxIncludeDepth = _PREDEFINED, _MOST_INCLUDES
        parser.maxRecursionDepth = _MOST_NESTING
        buffers = []
        for number, path in enumerate(files):
            if number in plain_files:
                begin, end = map(manager.assignText, ('`begin_keywords "1364-2001-noconfig"\n', "`end_keywords\n"))
                buffers += [begin, assigned[path], end]
            else:
                buffers.append(assigned[path])
        with _no_files():
            self.tree = SyntaxTree.fromBuffers(buffers, manager, Bag([preprocessor, parser]))
        self.errors = list(filter(is_error, self.tree.diagnostics))

    def missing_includes(self) -> Iterator[tuple[str, str]]:
        """For each, the path of the file that includes it, and its name."""
        for error in self.errors:
            if error.code == Diags.CouldNotOpenIncludeFile:
                buffer = self._manager.getFullyExpandedLoc(error.location).buffer
                yield str(self._manager.getFullPath(buffer)), str(error.args[0])

    def place(self, location: SourceLocation) -> SourceLine:
        location = self._manager.getFullyExpandedLoc(location)
        name = self._manager.getFileName(location)
        if not name or name.startswith("<"):  # a text of our own
            return SourceLine(next(iter(self._names.values())), 1)
        return SourceLine(self._names.get(name, name), self._manager.getLineNumber(location))

    def position(self, location: SourceLocation) -> TextPosition:
        """Empty if it is in no file."""
        offsets: list[int] = []
        while location and location != SourceLocation.NoLocation:
            location = self._manager.getFullyExpandedLoc(location)
            offsets.insert(0, location.offset)
            if (number := self._numbers.get(location.buffer.id)) is not None:
                return (number, *offsets)
            location = self._manager.getIncludedFrom(location.buffer)
        return ()

    def error(self, diagnostic: Diagnostic) -> MaskareaError:
        place = self.place(diagnostic.location)
        if limit := _LIMITS.get(diagnostic.code):
            return place.past_limit(f"{limit}, which is the limit.")
        if cause := _CAUSES.get(diagnostic.code):
            return place.fault(f"{cause.format(*diagnostic.args)}.")
        return place.fault(DiagnosticEngine(self._manager).formatMessage(diagnostic)[:300].rstrip(".?") + ".")


def parsed(sources: Sequence[tuple[str, str]], budget: Budget) -> ParsedFiles:
    """From each file's name and text."""
    texts = {os.path.realpath(file): (file, text) for file, text in sources}
    paths = list(texts)

    def attempt(plain_files: set[int]) -> ParsedFiles:
        while _add_includes(files := ParsedFiles(texts, paths, plain_files), texts, budget):
            del files
        return files

    files = attempt(set())
    # SystemVerilog reserves words such as `do` and `logic`, which are names in plain Verilog.
    if faulty := {position[0] for error in files.errors if (position := files.position(error.location))}:
        return min(files, attempt(faulty), key=lambda each: len(each.errors))
    return files


def _add_includes(files: ParsedFiles, texts: dict[str, tuple[str, str]], budget: Budget) -> bool:
    """Those that slang missed, if they lie beside their includer or in the working folder. Tells if there was any."""
    count = len(texts)
    for includer, name in files.missing_includes():
        path = os.path.realpath(_beside(includer, name))  # where slang looks
        shown = texts.get(includer, (includer,))[0]
        if path not in texts and (file := next(filter(os.path.isfile, (_beside(shown, name), path, name)), None)):
            texts[path] = file, budget.including(partial(_text_of, file))
    return len(texts) > count


def _text_of(file: str) -> str:
    from maskarea.formats.netlists.read import netlist_text  # its unpackers are slow to import

    return netlist_text(file)


def _beside(file: str, name: str) -> str:
    return os.path.join(os.path.dirname(file), name)  # noqa: PTH118, PTH120  (pathlib is slow to import)


def _valid(text: str) -> str:
    """Without the surrogates that stand for undecodable bytes, which slang cannot take."""
    return text if text.isascii() else text.encode(errors="replace").decode()


@contextmanager
def _no_files() -> Iterator[None]:
    """Slang would read an included file itself: undecoded, still packed, and for ever if it is a device or a pipe."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (0, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
