"""Writing a campaign's report: the HTML page and its CSV tables."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from app.presentation.campaign.fitting import RegressionTerms
from app.presentation.campaign.view import CampaignView, scale_statement
from app.presentation.chart import Chart
from app.report.apparatus import Apparatus
from app.report.calibrations import calibration_appendix
from app.report.contents import ReportSection, report_section
from app.report.design import design_sections
from app.report.drawing import small_multiples, svg
from app.report.findings import findings
from app.report.prose import SECTIONS, Prose, offer_template, prose_path, read_prose
from app.report.provenance import Provenance, spans
from app.report.spreadsheets import NAMES, Rows, spreadsheets
from app.workflows.campaign.cache import software_fingerprint
from app.workflows.campaign.gathering import gather
from app.workflows.campaign.results import CampaignResults
from app.workflows.plan.file import load_plan
from app.workflows.plan.progress import read_progress
from app.workflows.plan.review import summary
from app.workflows.runs.run_list import folder_warnings
from config.errors import InputError
from config.version import VERSION
from daq.campaign import Campaign
from daq.formats.drafts import Progress, no_progress
from daq.formats.exporting.spreadsheet import write_csv
from daq.storage import replace_file
from processing.analysis.kinds import KINDS

_OUR_MARK = b'<meta name="generator" content="tankdaq report'
_ANALYSIS_SHARE = 0.7
_NUMERIC = re.compile(r"[-+−<]? ?[\d.]+(e[-+]?\d+)?( ± \S+| \S{1,5})?|[–∞]?")


@dataclass(frozen=True)
class Options:
    full_scale: bool = False
    formula: RegressionTerms = field(default_factory=RegressionTerms)  # for power in seas
    replace: bool = False  # overwrite even files that are not from an earlier report


@dataclass(frozen=True)
class WrittenReport:
    page: Path
    tables: tuple[Path, ...]
    results: CampaignResults
    warnings: tuple[str, ...]


def default_path(campaign: Campaign, full_scale: bool = False) -> Path:
    return campaign.reports_folder / ("report-full-scale.html" if full_scale else "report.html")


def write_report(
    campaign: Campaign, path: Path, options: Options, progress: Progress = no_progress
) -> WrittenReport:
    """Analyse the campaign and write its report. An earlier one is replaced, with its tables."""
    ours = _check_target(path, options.replace)
    prose = read_prose(campaign)
    everything = gather(campaign, lambda done: progress(_ANALYSIS_SHARE * done))
    results = everything.for_full_scale() if options.full_scale else everything
    views = [CampaignView(results, kind, options.full_scale) for kind in KINDS]
    sections = [report_section(view, options.formula) for view in views if view.conditions]
    apparatus = Apparatus(campaign, results)
    provenance = Provenance(results, apparatus)
    fits = [(section.view, section.fit) for section in sections if section.fit]
    tables = spreadsheets(views, fits, provenance)
    design = design_sections(campaign, results, options.full_scale)
    tables |= {name: rows for each in design for name, rows in each.spreadsheets.items()}
    calibrations = calibration_appendix(apparatus.calibrations, *apparatus.history())
    tables |= {"calibrations": calibrations.points} if calibrations.points[1:] else {}
    plan, plan_warnings = _plan(campaign, results)
    page = _page(
        campaign,
        results,
        prose,
        sections,
        apparatus,
        provenance,
        lambda done: progress(_ANALYSIS_SHARE + (1 - _ANALYSIS_SHARE) * done),
        design=design,
        calibrations=calibrations,
        findings=findings(results, [section.view for section in sections], design),
        plan=plan,
        scale=scale_statement(everything, options.full_scale),
        scale_words=views[0].scale_words,
        files=[_table_path(path, name).name for name in tables],
    )
    replace_file(path, page.encode("utf-8", "replace"))
    _write_tables(path, tables, ours)
    offer_template(campaign)
    warnings = [f"{each.name} was skipped: {each.reason}" for each in results.skipped]
    warnings += [] if results is everything else [everything.scale_lack]
    warnings += folder_warnings(results.entries, campaign)
    warnings += [*plan_warnings, *apparatus.warnings, *prose.warnings]
    warnings += [text for section in design for text in section.warnings]
    if prose.missing:
        warnings.append(f"Not yet written in {prose_path(campaign)}: {', '.join(prose.missing)}.")
    return WrittenReport(
        path, tuple(_table_path(path, name) for name in tables), results, tuple(warnings)
    )


def _table_path(path: Path, name: str) -> Path:
    return path.with_name(f"{path.stem}-{name}.csv")


def _check_target(path: Path, replace: bool) -> bool:
    """Return whether an earlier report is at `path`. Raise if the path must not be written."""
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report cannot be written to {path}. Name a file that ends in .html.")
    with suppress(OSError), path.open("rb") as file:
        if _OUR_MARK in file.read(1000):
            return True
    for each in (path, *(_table_path(path, name) for name in NAMES)):
        if each.exists() and not replace:
            raise InputError(
                f"{each} exists, and is not known to be of an earlier report. Use another "
                "name, or --force."
            )
    return False


def _write_tables(path: Path, tables: dict[str, Rows], ours: bool) -> None:
    for name in NAMES:
        if name in tables:
            write_csv(_table_path(path, name), tables[name])
        elif ours:  # the earlier report's table would be mistaken for one of this report
            _table_path(path, name).unlink(missing_ok=True)


def _plan(campaign: Campaign, results: CampaignResults) -> tuple[str, list[str]]:
    """Return the plan's progress as text, and warnings. A bad plan does not stop the report."""
    try:
        plan = load_plan(campaign)
        done = read_progress(plan, campaign.rig_text(), results.entries)
    except InputError as error:
        return "The test plan could not be read.", [str(error)]
    if not done.steps:
        return "The campaign has no test plan.", []
    notes = "; ".join(dict.fromkeys(row.notes for row in plan.rows if row.notes))
    return f"The plan: {summary(done)}" + (f" Its notes: {notes}." if notes else ""), []


def _page(
    campaign: Campaign,
    results: CampaignResults,
    prose: Prose,
    sections: list[ReportSection],
    apparatus: Apparatus,
    provenance: Provenance,
    progress: Progress,
    **facts: object,
) -> str:
    figures, tables = count(1), count(1)
    total = 1 + sum(len(section.charts) for section in sections)

    def drawn(chart: Chart, wide: bool) -> tuple[int, Markup]:
        number = next(figures)
        progress(min(number / total, 1.0))
        return number, svg(chart, wide)

    def drawn_small(
        charts: Sequence[Chart], columns: int
    ) -> tuple[int, Markup, list[tuple[str, Markup]], set[str]]:
        legend, drawings = small_multiples(charts, columns)
        titled = list(zip((chart.title for chart in charts), drawings, strict=True))
        return next(figures), legend, titled, {run for chart in charts for run in chart.runs}

    environment = Environment(
        loader=PackageLoader("app.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["numeric"] = lambda cells: all(map(_NUMERIC.fullmatch, cells))
    analysed = [condition.analysed for condition in results.conditions]
    headers = [entry.run.header for entry in results.entries if entry.run]
    return environment.get_template("report.html").render(
        title=prose.title or f"Test report: {campaign.folder.resolve().name}",
        written=f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}",
        version=VERSION,
        fingerprint=software_fingerprint(),
        recorded_by=", ".join(dict.fromkeys(header.software for header in headers)),
        trials=spans(each.trials for each in analysed),
        seeds=spans(each.seed for each in analysed),
        readable=len(headers),
        enough=sum(each.verdict.state == "enough" for each in analysed),
        results=results,
        prose=prose,
        hints=SECTIONS,
        sections=sections,
        apparatus=apparatus,
        provenance=provenance,
        drawn_small=drawn_small,
        drawn=drawn,
        next_table=lambda: next(tables),
        **facts,
    )
