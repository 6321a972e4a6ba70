"""A campaign's annual energy at one site, with the runs that would narrow it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from app.workflows.campaign.energy.seas import SeaSet, sea_sets
from app.workflows.campaign.results import CampaignResults, ConditionResults, setup_called
from app.workflows.runs.repeats import tested
from config.errors import InputError
from config.text import counted
from daq.campaign import Campaign
from daq.campaign.sites import SiteChoice, kept_site
from daq.formats.scatter_diagram import SiteTable, read_scatter_diagram
from daq.runs.header import Condition
from processing.campaign.energy.advice import NextRun, next_runs
from processing.campaign.energy.estimate import YEAR_S, SiteEstimate
from processing.campaign.energy.site import site_cells, te_over
from processing.campaign.limits import breaking_height_m
from processing.results.catalogue import CAPTURE_WIDTH_RATIO
from processing.results.quantity import Quantity
from processing.uncertainty.budget import Budget, MonteCarlo
from processing.uncertainty.sources import ErrorSource, Sources

_MOST_ADVISED = 5
_SAME_DEPTH = 0.1
_DEPTHS_M = 0.5, 11_000.0

_OTHER_DEPTH = ErrorSource(
    "Method",
    "effect of the site's depth on capture width",
    evaluation="missing",
    remedy="Test at the site's depth.",
)
_OTHER_PERIOD = ErrorSource(
    "Method",
    "conversion of the site's periods to Te",
    evaluation="missing",
    remedy="Give the site's table in Te.",
)
_MIXED = ErrorSource("Method", "mixing of spectra and directions", evaluation="missing")


@dataclass(frozen=True)
class AdvisedRun:
    forecast: NextRun
    like: ConditionResults  # the condition that it repeats, or whose set-up it has
    conditions: tuple[Condition, ...]  # of each run that it takes


@dataclass(frozen=True, eq=False)
class AnnualEnergy:
    results: CampaignResults
    site: SiteTable
    seas: SeaSet
    depth_m: float  # behind the site's wave power
    estimate: SiteEstimate
    setups: tuple[SeaSet, ...] = ()  # all that the campaign has, with this one
    warnings: tuple[str, ...] = ()

    @cached_property
    def budget(self) -> Budget:
        """The mean power's, at full scale."""
        tolerances = self.results.rig.tolerances
        return self.estimate.budget(MonteCarlo(tolerances.trials, tolerances.seed), self._missing())

    @property
    def mean_power(self) -> Quantity:
        return self.budget.quantity

    @property
    def annual_energy(self) -> Quantity:
        return self.mean_power.scaled(YEAR_S, "J")

    def at_model_scale(self, quantity: Quantity) -> Quantity:
        """Return a figure at model scale, where a year too is shorter by Froude's law."""
        return quantity.scaled(1 / (self.seas.froude.factor(quantity.unit) or 1.0))

    @cached_property
    def advice(self) -> list[AdvisedRun]:
        """The runs that would narrow the result most for their tank time, best first."""
        return list(map(self._advised, next_runs(self.estimate, self._can_make)[:_MOST_ADVISED]))

    def _missing(self) -> Sources:
        reasons = {
            _OTHER_DEPTH: abs(self.depth_m / self.seas.tank_depth_m - 1) > _SAME_DEPTH,
            _OTHER_PERIOD: self.site.diagram.period != "Te",
            _MIXED: self.seas.mixed,
        }
        return tuple(source for source, holds in reasons.items() if holds)

    def _can_make(self, te_s: float, hm0_m: float) -> bool:
        tank = self.seas.conditions[-1].tested.rig.tank
        return hm0_m < breaking_height_m(te_s, self.seas.tank_depth_m, tank.gravity_m_s2)

    def _advised(self, run: NextRun) -> AdvisedRun:
        like = self.seas.conditions[-1 if run.repeats is None else run.repeats]
        own = like.tested.header.condition
        empties = (e for e in self.results.entries if e.path.stem in like.analysed.without_model)
        empty = next((tested(e).header.condition for e in empties), Condition(with_model=False))
        conditions = [own if with_model else empty for with_model in run.models]
        if run.repeats is None or own.wave is None:
            wave = str(self.seas.target_for(run.te_s, run.hm0_m))
            conditions = [replace(each, wave=wave, name="") for each in conditions]
        return AdvisedRun(run, like, tuple(conditions))


def site_of(
    campaign: Campaign, table: Path | None, depth_m: float | None, setup: str | None
) -> SiteChoice:
    """Return the site of this table or, without one, the campaign's own with these changes."""
    if table is not None:
        return SiteChoice(table, depth_m, setup)
    if (kept := kept_site(campaign)) is None:
        raise InputError(
            f"{campaign.folder} has no site yet. Give its scatter diagram as the site."
        )
    kept = kept if depth_m is None else replace(kept, depth_m=depth_m)
    return kept if setup is None else replace(kept, setup=setup, earlier_setup=False)


def annual_energy(results: CampaignResults, choice: SiteChoice) -> AnnualEnergy:
    """Return the annual energy at a site, from one set of the campaign's seas."""
    if choice.depth_m is not None and not _DEPTHS_M[0] <= choice.depth_m <= _DEPTHS_M[1]:
        raise InputError(
            f"The site's depth is {choice.depth_m:g} m. Give it at full scale, from "
            f"{_DEPTHS_M[0]:g} to {_DEPTHS_M[1]:,g} m."
        )
    site = read_scatter_diagram(choice.table)
    sets, left_out = sea_sets(results)

    def of(seas: SeaSet) -> AnnualEnergy:
        depth_m = choice.depth_m or seas.tank_depth_m
        density = seas.conditions[-1].tested.rig.model.full_scale_density_kg_m3
        cells = site_cells(site.diagram, seas.shape, depth_m, density)
        estimate = SiteEstimate(cells, seas.seas)
        return AnnualEnergy(results, site, seas, depth_m, estimate, tuple(sets))

    setup = choice.setup and setup_called(choice.setup, (seas.name for seas in sets))
    if choice.earlier_setup and setup not in (None, *(seas.name for seas in sets)):
        left_out.append(f"The set-up that was chosen, '{setup}', no longer goes by that name.")
        setup = None
    if setup is None:
        found = max(
            (of(seas) for seas in sets if not seas.mixed),
            key=lambda each: (-round(each.estimate.untested_share, 6), len(each.seas.seas)),
        )
    else:
        found = of(_named(sets, setup))
    warnings = (*site.warnings, *left_out, *_cautions(found, setup is not None))
    return replace(found, warnings=warnings)


def listed_setups(sets: Sequence[SeaSet]) -> str:
    return "; ".join(
        f"{number}: {seas.name or 'all seas'} ({counted(len(seas.conditions), 'sea')})"
        for number, seas in enumerate(sets, 1)
    )


def _named(sets: Sequence[SeaSet], name: str) -> SeaSet:
    by_name = {str(n): seas for n, seas in enumerate(sets, 1)} | {s.name: s for s in sets}
    if name not in by_name:
        raise InputError(f"No set-up is called '{name}'. Choose one of {listed_setups(sets)}.")
    return by_name[name]


def _cautions(energy: AnnualEnergy, chosen: bool) -> Iterator[str]:
    seas, estimate, period = energy.seas, energy.estimate, energy.site.diagram.period
    if len(energy.setups) > 1 and not chosen:
        yield (
            f"The seas are of several set-ups, which are not mixed. This is for '{seas.name}', "
            f"which covers most of the site. The choices are {listed_setups(energy.setups)}."
        )
    if not seas.aimed and len(seas.conditions) > 1:
        yield (
            "The seas have no targets, and were taken as of one spectral shape and direction. If "
            "they are not, give each its target with `tankdaq amend`."
        )
    if period != "Te":
        yield (
            f"The site's table is in {period}. It was read as Te = "
            f"{te_over(period, seas.shape):.3f} × {period}, which holds for the tested spectrum."
        )
    if not estimate.tested.any():
        (te_low, low), (te_high, high) = estimate.places.min(axis=0), estimate.places.max(axis=0)
        yield (
            "No cell of the site was tested, so nothing is known of its energy. At full scale the "
            f"seas have Hm0 {low:.2f} to {high:.2f} m and Te {te_low:.1f} to {te_high:.1f} s. "
            "Check the model's scale, and that the table is at full scale."
        )
    if negative := [
        c.name for c, s in zip(seas.conditions, seas.seas, strict=True) if s.capture_width_m < 0
    ]:
        yield f"The absorbed power is negative in {', '.join(negative)}. Check the sensors' signs."
    if not all(CAPTURE_WIDTH_RATIO in condition.results for condition in seas.conditions):
        yield (
            "Without width_m under [model], the errors that cancel between power and wave power "
            "are counted in both, so the interval is wider than it need be."
        )
    if seas.conditions[-1].tested.header.source.simulated:
        yield "These seas are simulated."
