"""A background thread that reads the data for a chart."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from PySide6.QtCore import QObject

from app.log import explain

_Result = TypeVar("_Result")


class Fetcher(Generic[_Result]):
    """A runner of one short job at a time. A chart asks anew each frame, so no queue builds up."""

    def __init__(
        self, owner: QObject, done: Callable[[_Result], object], failed: Callable[[str], object]
    ) -> None:
        self.finished = 0  # jobs so far
        self._done, self._failed = done, failed
        self._job: Future[_Result] | None = None
        pool = self._pool = ThreadPoolExecutor(1, "chart")
        owner.destroyed.connect(lambda: pool.shutdown(wait=False))

    def collect(self) -> bool:
        """Pass a finished job's outcome to its callback. Return True if another job may start."""
        job = self._job
        if job and job.done():
            self._job = None
            self.finished += 1
            if error := job.exception():
                self._failed(explain(error))
            else:
                self._done(job.result())
        return self._job is None

    def start(self, work: Callable[[], _Result]) -> None:
        self._job = self._pool.submit(work)
