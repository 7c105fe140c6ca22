"""Runs a command and writes its exit status, seconds, peak memory and CPU time: launch.py FILE LIMIT COMMAND...

A child's peak memory starts at its parent's, so the parent has to be this bare interpreter and not the harness.
"""

import os
import signal
import sys
import time

report, limit, *command = sys.argv[1:]
start = time.perf_counter()
child = os.posix_spawn(command[0], command, os.environ)
if sys.platform == "linux":
    import ctypes

    ctypes.CDLL(None).prctl(36, 1)  # PR_SET_CHILD_SUBREAPER: what the child leaves running becomes ours to count


def kill(*_: object) -> None:
    try:  # noqa: SIM105 (importing contextlib would raise the floor under the child's peak)
        os.kill(child, signal.SIGKILL)
    except ProcessLookupError:  # it ended just before
        pass


for event in (signal.SIGALRM, signal.SIGINT):  # KLayout ignores Ctrl-C while it computes
    signal.signal(event, kill)
signal.setitimer(signal.ITIMER_REAL, float(limit))
_, status, usage = os.wait4(child, 0)
signal.setitimer(signal.ITIMER_REAL, 0)
seconds = time.perf_counter() - start
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
cpu_seconds = usage.ru_utime + usage.ru_stime
try:
    while time.perf_counter() < start + seconds + 1:
        orphan, _, usage = os.wait4(-1, os.WNOHANG)
        cpu_seconds += usage.ru_utime + usage.ru_stime if orphan else 0
        time.sleep(0 if orphan else 0.005)
except ChildProcessError:  # none is left
    pass
with open(report, "w") as file:  # noqa: PTH123 (importing pathlib would raise the floor under the child's peak)
    print(os.waitstatus_to_exitcode(status), seconds, peak, cpu_seconds, file=file)
