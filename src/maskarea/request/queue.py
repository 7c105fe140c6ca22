"""Gathers the questions of a run, so that those which can share a pass through the tiles do."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from maskarea.base.errors import LimitError, MaskareaError, RequestError

if TYPE_CHECKING:
    from maskarea.request.request import Request

_Answer = TypeVar("_Answer")


class Question(Generic[_Answer]):
    """A subclass is a frozen dataclass, so equal questions are answered once."""

    needs_extraction = False  # if so, it must not use the queue's request, which another thread may be using

    @property
    def group(self) -> Hashable:
        """The questions of one group are answered together."""
        return type(self).__name__

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[Any]) -> Sequence[Any]:
        """The answers to some questions of one group. None may depend on which others are among them."""
        raise NotImplementedError


@dataclass(frozen=True)
class _Call(Question[_Answer]):
    function: Callable[..., _Answer]
    arguments: tuple[Hashable, ...]
    needs_extraction: bool

    @property
    def group(self) -> Hashable:
        return self

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[_Call[_Answer]]) -> list[_Answer]:
        return [each.function(*each.arguments) for each in questions]


@dataclass(eq=False)
class _Asked:
    question: Question[Any]
    is_waiting: bool = True
    is_alone: bool = False
    answer: Any = None  # or the error that it met


class Queue:
    """Ask everything first. The first answer that is wanted then answers all of its group."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._entries: dict[Question[Any], _Asked] = {}

    def ask(self, question: Question[_Answer]) -> Callable[[], _Answer]:
        return partial(self._answer, self._entries.setdefault(question, _Asked(question)))

    def call(
        self, function: Callable[..., _Answer], *arguments: Hashable, needs_extraction: bool = False
    ) -> Callable[[], _Answer]:
        """For work that shares a pass with nothing else."""
        return self.ask(_Call(function, arguments, needs_extraction))

    @property
    def questions(self) -> list[Question[Any]]:
        return list(self._entries)

    def answer_waiting(self, is_due: Callable[[Question[Any]], bool] = lambda question: True) -> None:
        """An error waits for whoever asked. Calls come first, since they keep fewer cores busy than a shared pass."""
        for entry in sorted(self._entries.values(), key=lambda each: not isinstance(each.question, _Call)):
            if entry.is_waiting and is_due(entry.question):
                with suppress(LimitError, RequestError):
                    self._answer(entry)

    def _answer(self, entry: _Asked) -> Any:
        while entry.is_waiting:
            self._run([entry] if entry.is_alone else self._waiting_in(entry.question.group))
        if isinstance(entry.answer, MaskareaError):
            raise entry.answer
        return entry.answer

    def _waiting_in(self, group: Hashable) -> list[_Asked]:
        waiting = (entry for entry in list(self._entries.values()) if entry.is_waiting and not entry.is_alone)
        return [entry for entry in waiting if entry.question.group == group]

    def _run(self, entries: list[_Asked]) -> None:
        try:
            answers = entries[0].question.answer_all(self, [entry.question for entry in entries])
        except (LimitError, RequestError) as error:
            for entry in entries:  # each is tried alone, so that only the one at fault is refused
                entry.is_alone, entry.is_waiting, entry.answer = True, len(entries) > 1, error
            return
        for entry, answer in zip(entries, answers, strict=True):
            entry.is_waiting, entry.answer = False, answer
