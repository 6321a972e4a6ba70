"""Making a shunt check from the live readings: without the resistor, with it, and without again."""

from collections.abc import Sequence
from datetime import UTC, datetime
from enum import Enum

import numpy as np

from app.workflows.live.states import State
from app.workflows.live.station import Station
from app.workflows.preparing import operator_of
from config.errors import FaultError, InputError, TankdaqError
from config.rig import Rig
from processing.arrays import Floats
from processing.calibration.shunt import ShuntCheck, shunt_step_mv_v

_SETTLE_S = 0.3
_SWITCHED = 0.25  # of the expected step: so large a change shows that a hand has done its part
_STEADY = 0.5  # of the limit


class ShuntStage(Enum):
    BEFORE = "Reading without the shunt"
    SHUNTED = "Reading with the shunt"
    AFTER = "Reading without the shunt again"


def bridges(rig: Rig) -> list[str]:
    """Return the names of the inputs that can have a shunt check."""
    return [channel.name for channel in rig.inputs if channel.measurement == "bridge"]


class Shunting:
    """A shunt check in progress. Call `update` a few times a second, until it gives the checks.

    The card switches its own resistors, unless the operator connects one `by_hand`.
    """

    def __init__(self, station: Station, names: Sequence[str], by_hand: bool = False) -> None:
        rig, known = station.rig, bridges(station.rig)
        if not known:
            raise InputError("The rig has no bridge. A shunt checks only an input of that type.")
        if others := [name for name in names if name not in known]:
            raise InputError(f"'{others[0]}' is no bridge. Choose from {', '.join(known)}.")
        self._names = list(dict.fromkeys(names or known))
        if by_hand and len(self._names) > 1:
            raise InputError("A resistor is connected by hand to one bridge at a time. Choose one.")
        if station.state is not State.READY or station.preview is None:
            raise InputError(f"Cannot check now ({station.state.value.lower()}). Wait for Ready.")
        self._station, self._by_hand = station, by_hand
        self._history = station.preview.history
        self._channels = [rig.channel(name) for name in self._names]
        self._ohms = [channel.shunt_ohm for channel in self._channels]
        self._stretches: list[Floats] = []  # the readings of each finished stage
        self._since_s: float | None = station.preview.now_s  # None until the switch is made
        station.mute(self._names)

    @property
    def text(self) -> str:
        """What is going on, or what the operator is to do."""
        stage = list(ShuntStage)[min(len(self._stretches), 2)]
        if self._since_s is not None or not self._by_hand:
            return f"{stage.value}. Keep the load still."
        if stage is ShuntStage.AFTER:
            return "Take the resistor off."
        return f"Connect {self._ohms[0]:g} Ω across one arm of {self._names[0]}."

    def update(self) -> list[ShuntCheck] | None:
        """Go on with the check. At its end, keep the results in the campaign and return them."""
        try:
            checks = self._advance()
        except TankdaqError:
            self.close()
            raise
        if checks:
            self.close()
            for check in checks:
                self._station.campaign.calibrations.add_shunt_check(check)
        return checks

    def close(self) -> None:
        """Switch the resistors off, and the alarms on."""
        if not self._by_hand:
            self._station.shunt(())
        self._station.mute(())

    def _advance(self) -> list[ShuntCheck] | None:
        station, preview = self._station, self._station.preview
        if station.state is not State.READY or not preview or preview.history is not self._history:
            raise FaultError("The check was interrupted. Start it again once the card is ready.")
        columns = [station.rig.index(name) for name in self._names]
        seconds = station.rig.calibration.steady_s
        if self._since_s is None:
            if self._is_switched(preview.raw(_SETTLE_S)[:, columns]):
                self._since_s = preview.now_s
            return None
        if preview.now_s < self._since_s + _SETTLE_S + seconds:
            return None
        self._stretches.append(preview.raw(seconds)[:, columns])
        if len(self._stretches) == len(ShuntStage):
            return self._checks()
        self._since_s = None
        if not self._by_hand:
            station.shunt(self._names if len(self._stretches) == 1 else ())
        return None

    def _is_switched(self, recent: Floats) -> bool:
        if self._by_hand:
            change = abs(recent.mean() - self._stretches[-1].mean())
            return bool(change > _SWITCHED * self._expected()[0])
        if (answer := self._station.shunted) and answer.problem:
            raise InputError(answer.problem)
        if answer and answer.ohms:
            self._ohms = [answer.ohms[name] for name in self._names]
        return answer is not None

    def _expected(self) -> Floats:
        pairs = zip(self._channels, self._ohms, strict=True)
        return np.array([shunt_step_mv_v(channel.resistance_ohm, ohms) for channel, ohms in pairs])

    def _checks(self) -> list[ShuntCheck]:
        rig, source = self._station.rig, self._station.source
        before, shunted, after = (rows.mean(axis=0) for rows in self._stretches)
        # Each stage in quarters, so that a load that swings shows as well as one that moves on.
        wander = [
            np.std([part.mean(axis=0) for part in np.array_split(rows, min(4, len(rows)))], axis=0)
            for rows in self._stretches
        ]
        limit = rig.calibration.shunt_percent
        still = np.max([abs(after - before), *wander], 0) < _STEADY * limit / 100 * self._expected()
        if not still.all():
            moved = ", ".join(np.array(self._names)[~still])
            raise InputError(
                f"The reading of {moved} moved during the check, so nothing was kept. Let the "
                "load and the water come to rest, and check again."
            )
        steps = (shunted - (before + after) / 2).tolist()
        now, simulated = datetime.now(UTC), bool(source and source.simulated)
        return [
            ShuntCheck(c.name, now, c.resistance_ohm, ohm, step, limit, operator_of(rig), simulated)
            for c, ohm, step in zip(self._channels, self._ohms, steps, strict=True)
        ]
