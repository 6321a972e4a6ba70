"""What the operator should do next, in one sentence."""

from typing import Literal, NamedTuple

from app.workflows.live.analyst import Findings
from app.workflows.live.station import State, Station
from processing.regular.analysis import RegularResult
from processing.survey import STILL_WATER

_ENOUGH_WAVES = 10


class Advice(NamedTuple):
    text: str
    tone: Literal["", "good", "warning", "error"] = ""


_BY_STATE = {
    State.OFFLINE: Advice("Not connected. Press Connect to see the channels."),
    State.CONNECTING: Advice("Connecting…"),
    State.ZEROING: Advice("Zeroing: keep the water still."),
    State.STARTING: Advice("Starting…"),
    State.ARMED: Advice("Armed: waiting for the trigger. Start the wavemaker.", "warning"),
    State.DOWN: Advice("No signal. Mend what the message above names.", "error"),
}


def advise(station: Station, findings: Findings) -> Advice:
    if station.replay is None and station.state in _BY_STATE:
        return _BY_STATE[station.state]
    if station.analysed is None:
        return Advice("Press Record (F5) to start a run.")
    if findings.monitor is not station.analysed:
        return Advice("Analysing…")
    result = findings.result
    if result is None:
        if findings.final:
            return Advice(findings.notice, "warning")
        waiting = findings.notice.startswith((STILL_WATER, "Fewer than three"))
        return Advice("Waiting for waves." if waiting else findings.notice)
    if not result.steady:
        return Advice(result.warnings[0], "warning")
    if findings.final:
        return Advice("Steady run. Repeat it to learn the scatter between runs.", "good")
    if isinstance(result, RegularResult) and result.ended_by == "reflections":
        return Advice("The beach's reflection is back: later waves are not used. Stop.", "good")
    if result.waves < _ENOUGH_WAVES:
        return Advice(f"Steady. {_ENOUGH_WAVES - result.waves} more waves are needed.")
    return Advice("Steady, with enough waves for this run.", "good")
