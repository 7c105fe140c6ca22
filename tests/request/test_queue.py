"""The queue answers a group in one run, each question once, and refuses only the question at fault."""

from dataclasses import dataclass

import pytest

from maskarea.base.errors import LimitError
from maskarea.request.queue import Question, Queue


@dataclass(frozen=True)
class Square(Question):
    number: int

    @staticmethod
    def answer_all(queue, questions):
        queue.request.append([each.number for each in questions])
        if any(each.number > 9 for each in questions):
            raise LimitError("too large")
        return [each.number**2 for each in questions]


def test_waiting_questions_share_a_run_and_equal_ones_an_answer():
    queue = Queue(runs := [])
    answers = [queue.ask(Square(number)) for number in (2, 3, 2)]
    assert not runs
    assert [answer() for answer in answers] == [4, 9, 4]
    assert (queue.ask(Square(3))(), queue.ask(Square(4))()) == (9, 16)
    assert runs == [[2, 3], [4]]


def test_a_question_past_a_limit_takes_no_other_with_it():
    queue = Queue(runs := [])
    small, large = queue.ask(Square(2)), queue.ask(Square(10))
    assert small() == 4
    for _ in range(2):
        with pytest.raises(LimitError):
            large()
    assert runs == [[2, 10], [2], [10]]
