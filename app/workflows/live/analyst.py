"""Keeps the figures up to date, in a thread of its own."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from app.crashes import explain
from app.workflows.live.monitor import Monitor
from processing.results import RunResult
from processing.uncertainty.assessment import Assessment

_INTERVAL_S = 0.25

Judge = Callable[[RunResult, Monitor], Assessment]


@dataclass(frozen=True)
class Findings:
    """What is known of the watched run at one moment."""

    monitor: Monitor | None = None
    result: RunResult | None = None  # of this run alone
    assessment: Assessment | None = None  # with its uncertainty, and with any repeats
    notice: str = ""  # why there is no result
    final: bool = False


class Analyst:
    """`findings` is replaced only when there is something new to show."""

    def __init__(self, watched: Callable[[], Monitor | None], judge: Judge) -> None:
        self.findings = Findings()
        self._watched = watched
        self._judge = judge
        self._seen: object = None
        self._judged: object = None
        self._revision = 0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._work, name="analyst", daemon=True)
        self._thread.start()

    def reconsider(self) -> None:
        """Judge the run again, because the campaign round it has changed."""
        self._revision += 1

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _work(self) -> None:
        while not self._stop.wait(_INTERVAL_S):
            self._update(self._watched())

    def _update(self, monitor: Monitor | None) -> None:
        if monitor is None:
            self._seen = self._judged = None
            self._publish(Findings())
            return
        now_s, final, selection = monitor.now_s, monitor.final, monitor.selection
        asked = (monitor, final, selection, self._revision)
        if (asked, now_s) == self._seen or now_s != monitor.now_s:
            return
        self._seen = (asked, now_s)
        try:
            result = monitor.analyser.result(selection, None if final else now_s, final)
            judged = (asked, result.kind, result.waves, result.window_s, result.warnings)
            if judged != self._judged:
                self.findings = Findings(monitor, result, self._judge(result, monitor), "", final)
            self._judged = judged
        except Exception as error:  # whatever goes wrong here, the recording goes on
            self._judged = None
            self._publish(Findings(monitor, notice=explain(error), final=final))

    def _publish(self, findings: Findings) -> None:
        if self.findings.result is not None or findings != self.findings:
            self.findings = findings
