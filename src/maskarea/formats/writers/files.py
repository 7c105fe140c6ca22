"""Output files: written whole or not at all, and never over an input."""

import contextlib
import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from maskarea.base.errors import WriteError
from maskarea.base.names import printable

PICTURES, LAYOUTS = (".png", ".svg"), (".gds", ".oas")
_INPUT_SUFFIXES = (
    *(".gds", ".gds2", ".gdsii", ".oas", ".oasis", ".csv", ".gz", ".xz", ".bz2", ".zst", ".br", ".zip", ".tar"),
    *(".v", ".sv", ".vh", ".spice", ".sp", ".cir", ".cdl", ".lef", ".tlef", ".toml", ".lyp", ".lyt", ".map"),
)
_drafts: list[Path] = []  # that are being written


def check_output(path: str, suffixes: Sequence[str] | None, inputs: Iterable[str]) -> None:
    """Refuse now what could not be written later. Among the inputs, `-` is standard input.

    Without `suffixes`, any name will do that does not look like an input put in the wrong place.
    """
    if suffixes is None and (path == "-" or suffix_of(path) in _INPUT_SUFFIXES):
        raise _refusal(path, "that looks like an input. Give the option the name of the file to write")
    if suffixes is not None and suffix_of(path) not in suffixes:
        raise _refusal(path, f"the format is chosen by the name. End it in {' or '.join(suffixes)}")
    with _explained(path):
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise _refusal(path, f"there is no folder {printable(str(target.parent))}. Create it first")
        with contextlib.suppress(FileNotFoundError):
            _check_replaceable(path, target.stat(), inputs)
        with _draft_of(target):
            pass


def suffix_of(path: str) -> str:
    return Path(path).suffix.lower()


@contextlib.contextmanager
def replacing(path: str) -> Iterator[Path]:
    """Yield a temporary file to write. It replaces `path` if nothing is raised. A symbolic link stays a link."""
    with _explained(path), _draft_of(target := Path(os.path.realpath(path))) as draft:
        yield draft
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)


def write_text(path: str, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def _check_replaceable(path: str, existing: os.stat_result, inputs: Iterable[str]) -> None:
    for name in inputs:
        with contextlib.suppress(OSError):
            if os.path.samestat(existing, os.fstat(0) if name == "-" else Path(name).stat()):
                raise _refusal(path, f"it is the input {printable(name)}. Choose another name")
    if not Path(path).is_file():
        raise _refusal(path, "it is a folder or a device, not a file. Choose another name")
    if not os.access(path, os.W_OK):
        raise _refusal(path, "it is read-only. Choose another name, or remove it first")


@contextlib.contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    """An empty file beside the target, since a rename is atomic only within one file system. It never stays."""
    draft = target.with_name(f".maskarea-{os.urandom(6).hex()}.part")
    with contextlib.ExitStack() as cleanup:
        _drafts.append(draft)
        cleanup.callback(_drafts.remove, draft)
        # A cancelled CI job gets SIGTERM, which runs no cleanup. A program's own handler is left alone.
        for number in (signal.SIGTERM, signal.SIGHUP):
            if threading.current_thread() is threading.main_thread() and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, _remove_drafts_and_die)
                cleanup.callback(signal.signal, number, signal.SIG_DFL)
        cleanup.callback(draft.unlink, missing_ok=True)
        draft.touch(exist_ok=False)
        yield draft


def _remove_drafts_and_die(number: int, frame: object) -> None:
    for draft in _drafts:
        draft.unlink(missing_ok=True)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextlib.contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _refusal(path, f"{error.strerror or error}. Choose another place, or put that right") from error


def _refusal(path: str, reason: str) -> WriteError:
    return WriteError(f"cannot write {printable(path)}: {reason}.")
