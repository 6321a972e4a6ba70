"""The analyst, which keeps the live figures up to date in a thread of its own."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from app.log import explain
from app.workflows.live.judging import Judge
from app.workflows.live.monitor import Monitor
from processing.analysis.kinds import KINDS, headline
from processing.results.catalogue import PERIOD
from processing.results.quantity import coverage_factor
from processing.results.run import RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.scope import Scope
from processing.uncertainty.type_a import rolling

ANALYSING = "Analysing…"
_INTERVAL_S = 0.25
_MOST_REST_S = 0.7
_JUDGING_S = 0.6  # the least time between two budgets of a run in progress


@dataclass(frozen=True)
class Findings:
    """What is known of the watched run at one moment."""

    monitor: Monitor | None = None
    result: RunResult | None = None  # of this run alone
    own: Assessment | None = None  # the same with its uncertainty, as `analyse` gives it
    assessment: Assessment | None = None  # of its condition: with any repeats
    notice: str = ""  # why there is no result
    final: bool = False


class Analyst:
    """A thread that analyses the watched run. It replaces `findings` only when they change."""

    def __init__(
        self, watched: Callable[[], Monitor | None], judge: Callable[[Monitor], Judge]
    ) -> None:
        self.findings = Findings()
        self.scope: Scope = "main"  # of a run in progress; wider while someone reads it all
        self._watched = watched
        self._make_judge = judge
        self._judge: Judge | None = None
        self._judge_made_for: object = None
        self._judged_at = 0.0
        self._seen: object = None
        self._judged: tuple[object, ...] | None = None
        self._looked_s = self._rest_s = 0.0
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
        if not self._stop.wait(_INTERVAL_S):
            coverage_factor(None)  # loads scipy, which would else hold up the first figures
        while not self._stop.wait(_INTERVAL_S):
            self._update(self._watched())

    def _update(self, monitor: Monitor | None) -> None:
        if monitor is None:
            self._seen = self._judged = self._judge = self._judge_made_for = None
            self._publish(Findings())
            return
        now_s, final, selection = monitor.now_s, monitor.final, monitor.selection
        scope = "all" if final else self.scope
        asked = (monitor, scope, selection, self._revision)
        if (asked, now_s) == self._seen or now_s != monitor.now_s:
            return
        if self._judged and self._judged[0] == asked and 0 < now_s - self._looked_s < self._rest_s:
            return
        self._seen, self._looked_s = (asked, now_s), now_s
        try:
            result = monitor.analyser.result(selection, None if final else now_s, final)
            period = result.measures.get(PERIOD)
            # A result changes once a wave. A replay may stop at any moment, and must show that.
            live = monitor.position_s is None
            self._rest_s = min(_MOST_REST_S, period.value / 5) if period and live else 0.0
            judged: tuple[object, ...] = (
                asked,
                result.kind,
                result.waves,
                result.window_s,
                result.warnings,
            )
            judged += (KINDS[result.kind].advise(result, final),)
            if judged == self._judged:
                return
            if not final and time.monotonic() < self._judged_at + _JUDGING_S:
                self._seen = None
                return
            self._judged_at = time.monotonic()
            if self._judge is None or self._judge_made_for != (monitor, self._revision):
                self._judge_made_for, self._judge = (monitor, self._revision), None
                self._judge = self._make_judge(monitor)
            own, condition = self._judge(result, scope)
            _prepare_rolling(result, condition)
            self.findings = Findings(monitor, result, own, condition, "", final)
            self._judged = judged
        except Exception as error:  # whatever goes wrong here, the recording goes on
            self._judged = None
            self._publish(Findings(monitor, notice=explain(error), final=final))

    def _publish(self, findings: Findings) -> None:
        if self.findings.result is not None or findings != self.findings:
            self.findings = findings


def _prepare_rolling(result: RunResult, condition: Assessment) -> None:
    """Fill the cache of `rolling`, so that the window's thread finds the headline's curve ready."""
    for key in headline(result)[:1]:
        repeats = condition.repeats_behind(key)
        if key in repeats.values:
            rolling([run.measures[key] for run in repeats.runs])
