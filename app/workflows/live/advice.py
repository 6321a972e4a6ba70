"""The one thing that the operator should do next."""

from app.workflows.live.alarms import alarm_words, worst_first
from app.workflows.live.analyst import ANALYSING, Findings
from app.workflows.live.states import State
from app.workflows.live.station import Station
from processing.analysis.event.analysis import NO_EVENT
from processing.analysis.kind import Advice
from processing.analysis.kinds import KINDS
from processing.analysis.regular.kind import ENOUGH_WAVES
from processing.analysis.survey import STILL_WATER
from processing.uncertainty.verdict import Verdict

OPENING = "Press Record (F5) to start a run."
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
    if verdict.state == "more_runs" and verdict.run is None:
        return Advice(verdict.text)
    return Advice(verdict.text, "good" if verdict.state == "enough" else "warning")


def advise(
    station: Station, findings: Findings, opening: str = OPENING, rejected: bool = False
) -> Advice:
    """Return the advice about the watched run, or `opening` before there is one.

    A live alarm comes before all else, since waves that a faulty sensor sees are worth nothing.
    """
    if station.replay is None:
        if station.rig.acquisition.backend == "none":
            return Advice("Import a file (Ctrl+I), or replay one from Runs.")
        if station.state in _BY_STATE:
            return _BY_STATE[station.state]
        if station.alarms:
            alarm = worst_first(station.alarms)[0]
            problem, remedy = alarm_words(alarm)
            recording = station.state is State.RECORDING
            then = "This run may have to be repeated." if recording else "Then record."
            return Advice(f"{alarm.channel}: {problem}. {remedy} {then}", "error")
    if station.analysed is None:
        if names := station.uncalibrated:
            which = ", ".join(names) if len(names) < 5 else f"{len(names)} channels"
            return Advice(f"Not calibrated: {which}. Press Calibrate (F7).", "warning")
        return Advice(opening)
    if findings.monitor is not station.analysed:
        return Advice(ANALYSING)
    if rejected:
        return Advice(
            "This run is rejected, and counts nowhere. Restore it on the Runs page.", "warning"
        )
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
    if findings.final:
        verdict = findings.assessment and findings.assessment.verdict
        own = advice.text and (
            advice.tone == "warning" or (verdict and verdict.state == "not_judged")
        )
        return verdict_advice(verdict) if verdict and not own else advice
    if station.replay:
        return Advice(f"At this moment of the run, the advice was: {advice.text}")
    request = station.request
    if advice == ENOUGH_WAVES and request and not (request.seconds or request.waves):
        return Advice("Enough waves: press Stop (F6).", "good")
    return advice
