"""What the operator should do next, in one sentence."""

from app.workflows.live.analyst import Findings
from app.workflows.live.station import State, Station
from processing.analysis.event.analysis import NO_EVENT
from processing.analysis.kind import Advice
from processing.analysis.kinds import KINDS
from processing.analysis.regular.kind import ENOUGH_WAVES
from processing.analysis.survey import STILL_WATER
from processing.uncertainty.verdict import Verdict

_BY_STATE = {
    State.OFFLINE: Advice("Not connected. Press Connect to see the channels."),
    State.CONNECTING: Advice("Connecting…"),
    State.ZEROING: Advice("Zeroing: keep the water still."),
    State.STARTING: Advice("Starting…"),
    State.ARMED: Advice("Armed: waiting for the trigger. Start the wavemaker.", "warning"),
    State.DOWN: Advice("No signal: mend its cause.", "error"),
}


def verdict_advice(verdict: Verdict) -> Advice:
    """Turn the verdict on a condition into advice for the operator."""
    if verdict.state == "more_runs":
        return Advice(verdict.text)
    return Advice(verdict.text, "good" if verdict.state == "enough" else "warning")


def advise(station: Station, findings: Findings, opening: str) -> Advice:
    """Return the advice about the watched run, or `opening` before there is one.

    After a steady run there is no advice, because the verdict says all.
    """
    if station.replay is None and station.state in _BY_STATE:
        return _BY_STATE[station.state]
    if station.analysed is None:
        return Advice(opening)
    if findings.monitor is not station.analysed:
        return Advice("Analysing…")
    result = findings.result
    if result is None:
        if findings.final:
            return Advice(findings.notice, "warning")
        if findings.notice.startswith(NO_EVENT):
            return Advice("Waiting for the event.")
        waiting = findings.notice.startswith((STILL_WATER, "Fewer than three"))
        return Advice("Waiting for waves." if waiting else findings.notice)
    if not result.steady:
        unsteady = (text for text in result.warnings if text.startswith("Not steady"))
        return Advice(next(unsteady, result.warnings[0]), "warning")
    advice = KINDS[result.kind].advise(result, findings.final)
    request = station.request
    open_ended = station.replay is None and request and not (request.seconds or request.waves)
    if advice == ENOUGH_WAVES and open_ended:
        return Advice("Enough waves: press Stop (F6).", "good")
    return advice
