"""Spreads the top of one mask's tree of tiles over a pool. Below a certain weight, one thread takes a whole subtree."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial

from maskarea.tiling._native import Solver, Task, Workspace
from maskarea.tiling.run.thread_pool import ThreadPool


class Branch:
    """A task, its fraction of the mask's work, and its place in the tree."""

    def __init__(self, task: Task, fraction: float, parent: Branch | None) -> None:
        self.task = task
        self.fraction = fraction
        self.parent = parent
        self.halves: tuple[Task, ...] = ()
        self.unfinished_halves = 0
        self.equals: list[Branch] = []  # that wait for this one instead of repeating its work


class TaskTree:
    def __init__(self, solver: Solver, pool: ThreadPool, step_weight: float, on_done: Callable[[Task], None]) -> None:
        self.fraction_done = 0.0
        self._solver = solver
        self._pool = pool
        self._step_weight = step_weight
        self._on_done = on_done
        self._lock = threading.Lock()
        self._under_way: dict[bytes, Branch] = {}

    def grow(self, branch: Branch, space: Workspace) -> None:
        task = branch.task
        if not self._solver.prepare(task, space):
            if self._waits_for_equal(branch):
                return
            if task.weight <= self._step_weight:
                self._solver.solve(task, space)
            elif halves := self._solver.divide(task, space):
                self._fork(branch, halves)
                return
        self._finish(branch)

    def _waits_for_equal(self, branch: Branch) -> bool:
        if not (key := branch.task.key):
            return False
        with self._lock:
            first = self._under_way.setdefault(key, branch)
            # An ancestor is never equal, as its window is larger, so no branch waits for itself.
            if first is not branch:
                first.equals.append(branch)
            return first is not branch

    def _fork(self, branch: Branch, halves: tuple[Task, Task]) -> None:
        branch.halves, branch.unfinished_halves = halves, len(halves)
        fraction, branch.fraction = branch.fraction, 0.0
        total = sum(half.weight + 1 for half in halves)
        branches = [Branch(half, fraction * (half.weight + 1) / total, branch) for half in halves]
        self._pool.add(partial(self.grow, each) for each in branches)

    def _finish(self, first: Branch) -> None:
        """Pass a summary on to equal branches, and join upwards as far as both halves are known."""
        finished = [first]
        while finished:
            branch = finished.pop()
            parent = branch.parent
            with self._lock:
                self.fraction_done += branch.fraction
                if self._under_way.get(branch.task.key) is branch:
                    del self._under_way[branch.task.key]
                if parent is not None:
                    parent.unfinished_halves -= 1
                joins = parent is not None and not parent.unfinished_halves
            for equal in branch.equals:
                equal.task.copy_summary(branch.task)
            finished += branch.equals
            # A summary can take many megabytes, and through these links one branch would keep the whole tree's.
            branch.parent, branch.equals = None, []
            if parent is None:
                self._on_done(branch.task)
            elif joins:
                self._solver.join(parent.task, *parent.halves)
                parent.halves = ()
                finished.append(parent)
