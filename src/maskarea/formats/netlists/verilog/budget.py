"""The time and memory that a netlist may take, which grow with its text. They stop what no other limit does."""

from __future__ import annotations

import mmap
import pickle
import re
import resource
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress

from maskarea.base.errors import MaskareaError
from maskarea.base.source_line import SourceLine

# A flow's netlist takes about a tenth of what its text earns.
_SECONDS, _SECONDS_PER_MB = 1.0, 4.0
_MEGABYTES, _MEGABYTES_PER_MB = 300, 300
_NOTE_BYTES = 1 << 14

_DEFINITION = re.compile(r"`define[ \t]+(\w+)((?:[^\n\\]|\\\n?)*)")
_MACRO = re.compile(r"`(\w+)")


class Budget:
    """It is made before the fork. The reader notes where it is, for the server to read if the reader dies."""

    def __init__(self, sources: Sequence[tuple[str, str]]) -> None:
        self._sources = sources
        self._size = sum(len(text) for _, text in sources) / 1e6
        self._usual_memory = resource.getrlimit(resource.RLIMIT_DATA)
        self._note = mmap.mmap(-1, _NOTE_BYTES)
        self.note(None)

    def begin(self) -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, _seconds(self._size))
        self._limit_memory()

    def including(self, read: Callable[[], str]) -> str:
        """Reads an included file, which has limits of its own, and adds what it earns."""
        left = signal.setitimer(signal.ITIMER_PROF, 0)[0]
        resource.setrlimit(resource.RLIMIT_DATA, self._usual_memory)
        size = len(text := read()) / 1e6
        self._size += size
        self.note(None)
        signal.setitimer(signal.ITIMER_PROF, left + _SECONDS_PER_MB * size)
        self._limit_memory()
        return text

    def _limit_memory(self) -> None:
        with suppress(ValueError):  # the user's limit is lower; or this is macOS, where time bounds the memory
            resource.setrlimit(resource.RLIMIT_DATA, (_megabytes(self._size) << 20, self._usual_memory[1]))

    def note(self, place: SourceLine | None, what: str = "") -> None:
        """`what` is being elaborated there. None stands for parsing."""
        note = pickle.dumps((place and (place.file[-1000:], place.number), what[:200], self._size))
        self._note[: len(note)] = note

    def refusal(self, *, is_time: bool, is_memory: bool) -> MaskareaError:
        """Why the reader died."""
        noted, what, size = pickle.loads(self._note)
        place, what = (SourceLine(*noted), what) if noted else _costliest_line(self._sources)
        if not (is_time or is_memory):
            return place.fault(
                f"{what} cannot be read: it is too large, too deeply nested or damaged. Give the gate-level netlist."
            )
        amount = f"{_seconds(size):,.1f} s" if is_time else f"{_megabytes(size):,} MB"
        return place.past_limit(f"{what} takes over {amount} to expand, which is the limit for a netlist of this size.")


def _seconds(size: float) -> float:
    return _SECONDS + _SECONDS_PER_MB * size


def _megabytes(size: float) -> int:
    return int(_MEGABYTES + _MEGABYTES_PER_MB * size)


def _costliest_line(sources: Sequence[tuple[str, str]]) -> tuple[SourceLine, str]:
    """The one that calls most macros, through others too. Slang cannot be asked where its preprocessor is."""
    calls: dict[str, list[str]] = {}
    for _, text in sources:
        for name, body in _DEFINITION.findall(text):
            calls.setdefault(name, []).extend(_MACRO.findall(body))
    costs: dict[str, int] = {"include": 2}

    def cost(name: str, depth: int = 0) -> int:
        if name not in costs and depth < 1000:
            costs[name] = 1  # in case it calls itself
            costs[name] += sum(cost(each, depth + 1) for each in calls.get(name, ()))
        return costs.get(name, 1)

    most, costliest = 0, (SourceLine(sources[0][0], 1), "the text that starts here")
    for file, text in sources:
        lines = _DEFINITION.sub(lambda match: "\n" * match[0].count("\n"), text).split("\n")
        for number, line in enumerate(lines, 1):
            names = [name for name in _MACRO.findall(line) if name in calls or name == "include"]
            if (total := sum(map(cost, names))) > most:
                most, costliest = total, (SourceLine(file, number), f"`{max(names, key=cost)}")
    return costliest
