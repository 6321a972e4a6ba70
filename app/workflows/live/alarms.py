"""Standing alarms in the operator's words."""

from collections.abc import Sequence

from config.rig.alarms import CHECKS
from daq.runs.header import Event
from processing.quality.alarms.monitoring import WORDS


def worst_first(alarms: Sequence[Event]) -> list[Event]:
    weights: dict[str | None, int] = {check: n for n, check in enumerate(CHECKS)}
    return sorted(alarms, key=lambda alarm: weights.get(alarm.check, len(CHECKS)))


def alarm_words(alarm: Event) -> tuple[str, str]:
    """Return what is wrong and what to do. A newer version's unknown check gives its own text."""
    return next((words for check, words in WORDS.items() if check == alarm.check), (alarm.text, ""))


def worst_by_channel(alarms: Sequence[Event]) -> dict[str, str]:
    """Return each channel's worst alarm, in a few words."""
    found: dict[str, str] = {}
    for alarm in worst_first(alarms):
        found.setdefault(alarm.channel or "", alarm_words(alarm)[0])
    return found
