"""Drawing on several cores. Matplotlib holds the GIL, so that takes processes."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeVar

from oxycline._kernels import api_handle

MAX_PROCESSES = 4  # each holds its own fields and figures
T = TypeVar("T")
_tasks: list[Callable[[], Any]] = []  # filled in a child only


def in_parallel(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """The tasks' results, from as many forked processes as the kernels have threads, or else from this one.

    Close netCDF files first: forks would share the position in them.
    """
    if (count := min(api_handle.get_threads(), len(tasks), MAX_PROCESSES)) > 1 and _can_fork():
        with suppress(BrokenProcessPool, OSError):  # the machine has no room for more processes
            return _forked(tasks, count)
    return [task() for task in tasks]


def _can_fork() -> bool:
    """A new interpreter would take longer to start than it saves. Another thread might hold a lock."""
    return sys.platform == "linux" and threading.active_count() == 1 and not multiprocessing.parent_process()


def _forked(tasks: Sequence[Callable[[], T]], count: int) -> list[T]:
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _begin, (tasks,))
    try:
        with warnings.catch_warnings():
            # Python counts the idle threads of OpenMP, which a child does without.
            warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
            return list(pool.map(_do, range(len(tasks))))
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(tasks: Sequence[Callable[[], Any]]) -> None:
    """A child leaves Ctrl-C to its parent, and ends with it."""
    _tasks[:] = tasks
    api_handle.set_threads(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(number: int) -> Any:
    return _tasks[number]()
