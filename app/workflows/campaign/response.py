"""Each channel's response over period, for each set-up, with any numerical curve laid over it."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from app.workflows.campaign.results import CampaignResults, ConditionResults, setup_called
from config.errors import InputError
from config.rig import Channel
from daq.campaign import Campaign
from daq.campaign.numerical import CurveChoice, kept_curves
from daq.formats.numerical_curve import NumericalCurve, read_numerical_curves
from processing.analysis.direction.spectrum import wrapped
from processing.arrays import Floats
from processing.physics.froude import Froude
from processing.results.quantity import Quantity
from processing.uncertainty.response.curve import ResponsePoint, response_unit

NO_RESPONSES = "There are no responses yet. Record regular waves or a sea with the model."
# One scale must cover this much more of the measured periods, to be taken for the table's.
_CLEARLY_MORE = 0.5
_PERIOD_SLACK = 0.005  # a curve that ends at a tested period still covers it


@dataclass(frozen=True)
class Overlay:
    """A numerical curve at model scale."""

    curve: NumericalCurve
    source: str  # its file's name
    full_scale: bool  # as the table has it

    def covers(self, hz: Floats) -> Floats:
        """Return 1 for each frequency within the curve's range, and NaN for the others."""
        low, high = self.curve.hz[[0, -1]] * (1 - _PERIOD_SLACK, 1 + _PERIOD_SLACK)
        return np.where((hz >= low) & (hz <= high), 1.0, np.nan)

    def at(self, hz: Floats) -> tuple[Floats, Floats]:
        """Return the sizes and the phases at these frequencies. They are never extrapolated."""
        from scipy.interpolate import PchipInterpolator

        curve, inside = self.curve, self.covers(hz)
        phases = None if curve.phase_rad is None else np.unwrap(curve.phase_rad)
        size, phase = (
            hz * np.nan if values is None else inside * PchipInterpolator(curve.hz, values)(hz)
            for values in (curve.size, phases)
        )
        return size, wrapped(phase)


@dataclass(frozen=True)
class ComparedPoint:
    """A measured point at model scale, with the numerical curve's values there; NaN if none."""

    condition: ConditionResults
    measured: ResponsePoint
    dominant: str
    numerical_size: float = math.nan
    numerical_phase_rad: float = math.nan

    @property
    def size_outside(self) -> bool | None:
        """Whether the curve lies outside the 95 % interval; None if there is nothing to compare."""
        return _outside(self.numerical_size - self.measured.size.value, self.measured.size)

    @property
    def phase_outside(self) -> bool | None:
        phase = self.measured.phase
        if phase is None:
            return None
        return _outside(float(wrapped(self.numerical_phase_rad - phase.value)), phase)


@dataclass
class ChannelResponse:
    channel: Channel
    points: list[ComparedPoint] = field(default_factory=list)  # condition by condition
    withheld: dict[str, list[str]] = field(default_factory=dict)  # the conditions, by the reason
    overlay: Overlay | None = None

    @property
    def hz(self) -> Floats:
        return np.array([1 / point.measured.period_s for point in self.points])

    def lay_over(self, overlay: Overlay) -> None:
        self.overlay = overlay
        self.points = [
            replace(point, numerical_size=float(size), numerical_phase_rad=float(phase))
            for point, size, phase in zip(self.points, *overlay.at(self.hz), strict=True)
        ]


@dataclass(frozen=True)
class SetupResponse:
    name: str  # empty if the campaign has one set-up
    conditions: Sequence[ConditionResults]
    channels: dict[str, ChannelResponse]

    @property
    def froude(self) -> Froude | None:
        return self.conditions[-1].froude

    def has_run(self, name: str) -> bool:
        return any(name in condition.runs for condition in self.conditions)


@dataclass(frozen=True)
class CampaignResponse:
    results: CampaignResults
    setups: Sequence[SetupResponse]
    warnings: list[str]

    def setup(self, wanted: str) -> SetupResponse:
        """Return the set-up of this name, or of this number from 1."""
        wanted = setup_called(wanted, (each.name for each in self.setups))
        for number, each in enumerate(self.setups, 1):
            if wanted in (each.name, str(number)):
                return each
        listed = "; ".join(f"{n} {each.name}".strip() for n, each in enumerate(self.setups, 1))
        raise InputError(f"There is no set-up '{wanted}'. Use a number or a name of: {listed}.")

    def check_channel(self, name: str) -> None:
        names = dict.fromkeys(name for setup in self.setups for name in setup.channels)
        if name not in names:
            raise InputError(f"There is no channel '{name}'. Use one of {', '.join(names)}.")

    def lay_over(self, choice: CurveChoice) -> CurveChoice:
        """Compare a table's curves with the responses. Return the choice with its scale settled."""
        setups = [each for each in self.setups if choice.run is None or each.has_run(choice.run)]
        if not setups:
            raise InputError(f"{choice.table} is of a set-up that has no responses.")
        if choice.channel:
            self.check_channel(choice.channel)
        channels = {name: c.channel for setup in setups for name, c in setup.channels.items()}
        table = read_numerical_curves(choice.table, list(channels.values()), choice.channel)
        pairs = [
            (setup, setup.channels[name], Overlay(curve, choice.table.name, False))
            for setup in setups
            for name, curve in table.by_channel.items()
            if name in setup.channels
        ]
        full = _is_full_scale(choice, pairs) if choice.full_scale is None else choice.full_scale
        if full:
            pairs = [(s, own, _from_full_scale(overlay, own, s)) for s, own, overlay in pairs]
        self.warnings.extend(table.warnings)
        if not _covered(pairs):
            self.warnings.append(
                f"{choice.table} covers none of the measured periods. Check its scale and its unit."
            )
        for _, own, overlay in pairs:
            own.lay_over(overlay)
        return replace(choice, full_scale=full)


_Pairs = Sequence[tuple[SetupResponse, ChannelResponse, Overlay]]


def campaign_response(
    campaign: Campaign, results: CampaignResults, without: str | None = None
) -> CampaignResponse:
    """Return the responses with the kept curves, but for any from a file called `without`.

    A kept curve that can no longer be read gives a warning.
    """
    groups: dict[tuple[str, float], list[ConditionResults]] = {}
    for condition in results.conditions:
        if condition.analysed.responses:
            systems = condition.target.systems if condition.target else ()
            heading_deg = systems[0].direction_deg % 360 if systems else 0.0
            groups.setdefault((condition.setup, heading_deg), []).append(condition)
    turned = len({heading_deg for _, heading_deg in groups}) > 1
    setups = [
        SetupResponse(
            ", ".join(filter(None, [name, f"toward {heading_deg:g}°" if turned else ""])),
            conditions,
            _channels(conditions),
        )
        for (name, heading_deg), conditions in groups.items()
    ]
    found = CampaignResponse(results, setups, [])
    problems = list(_lay_kept(campaign, found, without)) if setups else []
    # The warnings go into a report that is sent to others, so the local folder's path is removed.
    folder = f"{campaign.folder}{os.sep}"
    return replace(found, warnings=[w.replace(folder, "") for w in (*problems, *found.warnings)])


def chosen_response(
    campaign: Campaign,
    results: CampaignResults,
    setup: str | None = None,
    channel: str | None = None,
    table: Path | None = None,
    full_scale: bool | None = None,
    shown: str | None = None,
) -> tuple[CampaignResponse, CurveChoice | None]:
    """Return the responses of one set-up and channel, or of all, with one more table laid over.

    `full_scale` is the table's. Its columns that name no channel are of `channel`, else of `shown`.
    The choice that is returned is what `keep_curve` takes.
    """
    response, choice = campaign_response(campaign, results, table.name if table else None), None
    if not response.setups:
        raise InputError(NO_RESPONSES)
    setups = [response.setup(setup)] if setup else response.setups
    if table:
        run = setups[0].conditions[0].runs[0] if setup else None
        choice = response.lay_over(CurveChoice(table, channel or shown, full_scale, run))
    if channel:
        replace(response, setups=setups).check_channel(channel)
        setups = [
            replace(s, channels={channel: s.channels[channel]})
            for s in setups
            if channel in s.channels
        ]
    return replace(response, setups=setups), choice


def _lay_kept(campaign: Campaign, found: CampaignResponse, without: str | None) -> Iterator[str]:
    try:
        choices = [each for each in kept_curves(campaign) if each.table.name != without]
    except InputError as error:
        choices = []
        yield f"The numerical curves are left out. {error}"
    for choice in choices:
        try:
            found.lay_over(choice)
        except InputError as error:
            yield f"A numerical curve is left out. {error}"


def _channels(conditions: Sequence[ConditionResults]) -> dict[str, ChannelResponse]:
    found: dict[str, ChannelResponse] = {}
    for condition in conditions:
        for curve in condition.analysed.responses:
            channel = condition.tested.rig.channel(curve.channel)
            own = found.setdefault(curve.channel, ChannelResponse(channel))
            reason = curve.withheld
            if channel.si_unit == own.channel.si_unit:
                own.points += [ComparedPoint(condition, p, curve.dominant) for p in curve.points]
            else:
                reason = "The channel has another unit there than in the earlier runs."
            if reason:
                own.withheld.setdefault(reason, []).append(condition.name)
    return found


def _outside(gap: float, measured: Quantity) -> bool | None:
    return None if math.isnan(gap) or measured.u95 is None else abs(gap) > measured.u95


def _from_full_scale(overlay: Overlay, own: ChannelResponse, setup: SetupResponse) -> Overlay:
    if setup.froude is None:
        raise InputError(
            f"{overlay.source} is at full scale, but the runs have no scale. Set `scale` under "
            "[model] in the rig."
        )
    curve, factor = overlay.curve, setup.froude.factor(response_unit(own.channel)) or 1.0
    hz, size = curve.hz * setup.froude.length_ratio**0.5, curve.size
    scaled = replace(curve, hz=hz, size=None if size is None else size / factor)
    return Overlay(scaled, overlay.source, True)


def _covered(pairs: _Pairs) -> float:
    """Return the share of the measured points that the curves reach."""
    inside = [np.isfinite(overlay.covers(own.hz)) for _, own, overlay in pairs]
    return sum(int(each.sum()) for each in inside) / max(1, sum(map(len, inside)))


def _is_full_scale(choice: CurveChoice, pairs: _Pairs) -> bool:
    if not all(setup.froude and setup.froude.length_ratio != 1 for setup, _, _ in pairs):
        return False
    full = _covered([(s, own, _from_full_scale(overlay, own, s)) for s, own, overlay in pairs])
    model = _covered(pairs)
    if min(full, model) and abs(full - model) < _CLEARLY_MORE:
        raise InputError(
            f"The periods of {choice.table} fit both model and full scale. Say which it is at."
        )
    return full > model
