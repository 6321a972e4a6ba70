"""A campaign's results as plain columns, for a script or a notebook."""

import math
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from app.notebook.energy import SiteEnergy
from app.notebook.printing import PrintedAsTables
from app.presentation.campaign.response import ResponseView
from app.presentation.campaign.response_document import RESPONSE_COLUMNS, response_rows
from app.presentation.campaign.view import CampaignView
from app.presentation.campaign.wave_calibration import GAIN_COLUMNS, gain_rows
from app.presentation.chart import Table
from app.workflows.campaign.energy.annual import annual_energy, site_of
from app.workflows.campaign.gathering import gather
from app.workflows.campaign.response import chosen_response
from app.workflows.campaign.results import ConditionResults
from app.workflows.campaign.wave_calibration import calibrate_waves
from app.workflows.runs.run_list import folder_warnings
from config.text import counted
from daq.campaign import folder
from processing.analysis.kinds import KINDS
from processing.results.catalogue import CATALOGUE
from processing.results.run import Key

_Row = dict[str, Any]
_OF_A_CONDITION = ("condition", "kind", "target", "setup", "with_model", "runs", "verdict")
_NUMBERS = ("value", "u_a", "u_b", "u_c", "U95", "dof")
_OF_A_RESULT = ("quantity", "owner", "title", "unit", *_NUMBERS, "missing")
_PRINTED_ROWS = 10


class Columns(PrintedAsTables, dict[str, list[Any]]):
    """A table as a dictionary of equally long lists, which `pandas.DataFrame` takes as it is.

    A number that is not known is NaN.

    Attributes:
        warnings: The runs that gave no result, with the reason, and the conditions' own warnings.

    >>> columns = tankdaq.open_campaign("basin").conditions()
    >>> columns["kind"], columns["runs"]
    (['regular'], [1])
    """

    def __init__(self, names: Sequence[str], rows: Sequence[_Row], warnings: Sequence[str]) -> None:
        super().__init__({name: [row.get(name, math.nan) for row in rows] for name in names})
        self.warnings = tuple(warnings)

    def _parts(self) -> list[str | Table]:
        wanted = ["condition", "kind", "runs", "verdict", "title", "value", "U95", "unit"]
        if "runs" not in self:  # it is of responses or of gains
            wanted += ["channel", "period_s", "response", "phase_rad", "gain"]
        names = tuple(name for name in wanted if name in self)
        rows = [
            tuple(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row)
            for row in zip(*(self[name] for name in names), strict=True)
        ]
        size = f"{counted(len(rows), 'row')} of {len(self)} columns"
        return [
            Table("", names, tuple(rows[:_PRINTED_ROWS])),
            f"There are {size}, and {counted(len(self.warnings), 'warning')} in .warnings.",
        ]


class OpenCampaign:
    """A campaign, as `open_campaign` returns it. Each call reads its folder as it is now.

    The results are those of the report. Like the report, it keeps them in the campaign's `.cache`
    folder, so that only conditions that have changed are analysed again.

    Attributes:
        path: The campaign's folder.

    >>> campaign = tankdaq.open_campaign("basin")
    >>> [path.name for path in campaign.runs]
    ['0001-H060-T180.h5']
    """

    def __init__(self, path: Path) -> None:
        self._campaign = folder.open_campaign(path)
        self.path = path

    @property
    def runs(self) -> list[Path]:
        """The run files, for `open_run` and `analyse`. Rejected runs are among them."""
        return self._campaign.run_paths()

    def results(self, full_scale: bool = False) -> Columns:
        """Return a row for each result of each condition, in SI units.

        The columns `condition`, `kind`, `target`, `setup`, `with_model`, `runs` and `verdict`
        describe the condition. `quantity`, `owner`, `title` and `unit` name the result. `value`,
        `u_a`, `u_b`, `u_c`, `U95`, `dof` and `missing` are those of its `Quantity`.

        Args:
            full_scale: Scale the figures by Froude's law, with the rig's `[model] scale`.

        >>> columns = tankdaq.open_campaign("basin").results()
        >>> row = columns["quantity"].index("period")
        >>> round(columns["value"][row], 2), columns["unit"][row]
        (1.8, 's')
        """
        conditions, warnings = self._gather(full_scale)
        rows = [facts | row for facts, results in conditions for row in results.values()]
        return Columns((*_OF_A_CONDITION, *_OF_A_RESULT), rows, warnings)

    def conditions(self, full_scale: bool = False) -> Columns:
        """Return a row for each condition, with a column for each result, in SI units.

        The first columns are those that describe a condition in `results`. A result's column has
        its name in the JSON, after any owner: `period_s`, `owc.power_w`. Its U95 is in the column
        that adds `.U95` to that.

        Args:
            full_scale: Scale the figures by Froude's law, with the rig's `[model] scale`.

        >>> columns = tankdaq.open_campaign("basin").conditions(full_scale=True)
        >>> round(columns["incident_height_m"][0], 1)  # at 1:30
        1.8
        """
        conditions, warnings = self._gather(full_scale)
        rows = [facts for facts, _ in conditions]
        for row, results in conditions:
            for key, result in results.items():
                name = ".".join(filter(None, (key.owner, CATALOGUE[key].json)))
                row |= {name: result["value"], f"{name}.U95": result["U95"]}
        names = dict.fromkeys([*_OF_A_CONDITION, *(name for row in rows for name in row)])
        return Columns(list(names), rows, warnings)

    def response(
        self,
        channel: str | None = None,
        setup: str | int | None = None,
        curve: str | PathLike[str] | None = None,
        curve_full_scale: bool | None = None,
        full_scale: bool = False,
    ) -> Columns:
        """Return a row for each channel at each period, as `tankdaq response` does, in SI units.

        `response` is for each metre of the incident amplitude, and `phase_rad` is the lead on the
        incident wave at the model. `numerical` and `numerical_phase_rad` are a numerical curve's.
        `response_outside` and `phase_outside` say whether it leaves the interval, or are None.

        Args:
            channel: Only this channel. The curve's columns that name no channel are of it.
            setup: Only this set-up, by name or number.
            curve: A numerical model's table, besides those that the campaign keeps.
            curve_full_scale: Whether that table is at full scale. By default its periods decide.
            full_scale: Scale the figures by Froude's law, with the rig's `[model] scale`.

        Raises:
            InputError: The table is wrong, or the campaign has no waves with the model.

        >>> columns = tankdaq.open_campaign("basin").response("p1")
        >>> round(columns["period_s"][0], 2), columns["unit"]
        (1.8, ['Pa/m'])
        """
        table = None if curve is None else Path(curve).expanduser()
        wanted = None if setup is None else str(setup)
        results = gather(self._campaign, parallel=False)
        found, _ = chosen_response(
            self._campaign, results, wanted, channel, table, curve_full_scale
        )
        views = [
            ResponseView(each, name, full_scale) for each in found.setups for name in each.channels
        ]
        remarks = [
            f"{v.name}: {text}" for v in views for text in (v.comparison(), *v.gaps()) if text
        ]
        rows = [
            dict(zip(RESPONSE_COLUMNS, r, strict=True)) for r in response_rows(found, full_scale)
        ]
        return Columns(RESPONSE_COLUMNS, rows, [*found.warnings, *remarks])

    def wave_calibration(self, full_scale: bool = False) -> Columns:
        """Return a row for each regular wave and each band of a sea without the model.

        `gain` is the factor that would bring `measured_m` to `target_m`. Where the measurement
        supports none, it is NaN, and `no_gain_because` says why.

        Args:
            full_scale: Scale the figures by Froude's law, with the rig's `[model] scale`.

        Raises:
            InputError: No run without the model has a target and an incident wave.
        """
        found = calibrate_waves(gather(self._campaign, parallel=False)).required()
        rows = [dict(zip(GAIN_COLUMNS, r, strict=True)) for r in gain_rows(found, full_scale)]
        return Columns(GAIN_COLUMNS, rows, found.warnings)

    def energy(
        self,
        site: str | PathLike[str] | None = None,
        depth_m: float | None = None,
        setup: str | int | None = None,
        full_scale: bool = True,
    ) -> SiteEnergy:
        """Return the mean power and the annual energy at a site, as `tankdaq energy` does.

        Args:
            site: The site's scatter diagram. By default it is the one that the campaign keeps.
            depth_m: The site's depth. By default it is the tank's, at full scale.
            setup: Which seas to use, by name or number, if they are of several set-ups.
            full_scale: With False, the two quantities are at model scale.

        Raises:
            InputError: The table is wrong, or no sea has a scale, a power and a wave power.
        """
        table = None if site is None else Path(site).expanduser()
        choice = site_of(self._campaign, table, depth_m, None if setup is None else str(setup))
        return SiteEnergy(annual_energy(gather(self._campaign, parallel=False), choice), full_scale)

    def _gather(self, full_scale: bool) -> tuple[list[tuple[_Row, dict[Key, _Row]]], list[str]]:
        """Return each condition's facts and results, and the warnings."""
        # A worker process would run the caller's script once more, unless that is guarded.
        gathered = gather(self._campaign, parallel=False)
        gathered = gathered.for_full_scale() if full_scale else gathered
        warnings = [f"{run.name} gave no result: {run.reason}" for run in gathered.skipped]
        warnings += folder_warnings(gathered.entries, self._campaign)
        conditions = []
        for view in (CampaignView(gathered, kind, full_scale) for kind in KINDS):
            for condition in view.everything:
                conditions.append((_facts(condition), dict(_results(view, condition))))
                warnings += [f"{condition.name}: {text}" for text in condition.analysed.warnings]
        return conditions, warnings

    def __repr__(self) -> str:
        return f"<Campaign {self.path}: {counted(len(self.runs), 'run')}>"


def _facts(condition: ConditionResults) -> _Row:
    facts = (
        condition.name,
        condition.kind,
        condition.tested.header.condition.wave or "",
        condition.setup,
        condition.tested.with_model,
        len(condition.runs),
        condition.analysed.verdict.state,
    )
    return dict(zip(_OF_A_CONDITION, facts, strict=True))


def _results(view: CampaignView, condition: ConditionResults) -> Iterator[tuple[Key, _Row]]:
    for key, result in condition.results.items():
        q = result.quantity
        factor = view.scaling(condition, q.unit)
        sizes = [math.nan if u is None else u * factor for u in (q.u_a, q.u_b, q.u_c, q.u95)]
        dof = math.nan if q.u_c is None else q.dof or math.inf
        unit = view.si_unit(condition, q.unit)
        cells = (*key, view.name(key), unit, q.value * factor, *sizes, dof, "; ".join(q.missing))
        yield key, dict(zip(_OF_A_RESULT, cells, strict=True))


def open_campaign(path: str | PathLike[str]) -> OpenCampaign:
    """Open a campaign. Its runs are analysed only when results are asked for.

    Args:
        path: The campaign's folder, which holds `rig.toml`.

    Raises:
        InputError: The folder is no campaign.

    >>> tankdaq.open_campaign("basin")
    <Campaign basin: 1 run>
    """
    return OpenCampaign(Path(path).expanduser())
