import threading

import pytest

from maskarea.tiling._native import Cancelled
from maskarea.tiling.run.spare_cores import SpareCores
from maskarea.tiling.run.thread_pool import run_all

PATIENCE = 30  # seconds, which only a failing test waits


def test_a_borrower_gets_only_the_cores_that_the_lender_leaves():
    lock, running, most, done = threading.Lock(), [0], [0], threading.Event()
    pair = threading.Barrier(2, timeout=PATIENCE)

    def step():
        with lock:
            running[0] += 1
            most[0] = max(most[0], running[0])
        pair.wait()
        with lock:
            running[0] -= 1

    def work():
        run_all([step] * 40, 3, None)
        done.set()

    with SpareCores(3).lent_to(work):
        assert done.wait(PATIENCE)
    assert most == [2]


def test_a_borrower_waits_while_the_lenders_pool_has_all_cores():
    events, may_start = [], threading.Event()

    def work():
        may_start.wait(PATIENCE)
        run_all([lambda: events.append("borrower")], 2, None)

    def own_step():
        may_start.set()
        threading.Event().wait(0.05)
        events.append("lender")

    with SpareCores(2).lent_to(work):
        run_all([own_step], 2, None)
    assert events == ["lender", "borrower"]


def test_the_borrowers_error_reaches_the_lender():
    with pytest.raises(ZeroDivisionError), SpareCores(2).lent_to(lambda: 1 / 0):
        pass


def test_the_borrowers_pool_stops_after_ctrl_c_and_reports_no_progress():
    started, stopped, reports = threading.Event(), threading.Event(), []

    def step():
        started.set()
        stopped.wait(PATIENCE)

    def work():
        try:
            run_all([step], 1, reports.append)
        except Cancelled:
            stopped.set()

    with pytest.raises(KeyboardInterrupt), SpareCores(2).lent_to(work):
        started.wait(PATIENCE)
        raise KeyboardInterrupt
    assert stopped.wait(PATIENCE)
    assert reports == []
