"""Jobs spread over all cores, in processes that give way to a recording.

A worker imports this module first, so it must not import numpy: see `_init_worker`.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait
from typing import TypeVar

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

_MOST_ON_WINDOWS = 61
_BELOW_NORMAL = 0x4000
_PULSE_S = 0.2


def cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, _MOST_ON_WINDOWS)


def in_parallel(
    work: Callable[[_Job], _Result], jobs: Sequence[_Job], pulse: Callable[[], object]
) -> Iterator[tuple[_Job, _Result | None]]:
    """Yield each job with its result as it ends, or with None if it crashed its worker.

    `pulse` is called regularly while jobs run. To cancel them, raise an exception from it.
    """
    left = dict(enumerate(jobs))
    workers = cores()
    while left:
        pool = ProcessPoolExecutor(
            min(workers, len(left)), multiprocessing.get_context("spawn"), _init_worker
        )
        try:
            waiting = {pool.submit(work, job): number for number, job in left.items()}
            while waiting:
                pulse()
                for future in sorted(
                    wait(waiting, _PULSE_S, FIRST_COMPLETED).done, key=waiting.__getitem__
                ):
                    result = future.result()
                    yield left.pop(waiting.pop(future)), result
        except BrokenExecutor:
            # With one worker, the first job that is left is the one at fault.
            if workers == 1:
                yield left.pop(min(left)), None
            workers = 1
        finally:
            pool.shutdown(wait=not left, cancel_futures=True)


def _init_worker() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when numpy is imported
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL)
    else:
        os.nice(5)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
