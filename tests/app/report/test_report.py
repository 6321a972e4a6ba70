import csv
import hashlib
import io
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from app.presentation.chart import Chart, ChartPoint, Series
from app.report.drawing import svg
from app.report.prose import SECTIONS, read_prose
from app.workflows.campaign.creating import create_campaign
from daq.campaign import Campaign
from daq.campaign.choices import Choices, save_choices

ODD = "=<script>$x^2$ & {{ 7 }}</script>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.pieces.append(data)

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)

    def values(self, *names):
        return [own[name] for _, own in self.tags for name in names if name in own]


@pytest.fixture
def report(tankdaq):
    def write(campaign, *options):
        done = tankdaq("report", campaign.folder, *options)
        assert done.status == 0, done.err
        return Page((campaign.reports_folder / "report.html").read_text("utf-8")), done.out

    return write


def table(campaign, name):
    text = (campaign.reports_folder / f"report-{name}.csv").read_text("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_the_whole_report(copied, results, report):
    rejected = copied.runs_folder / f"{results.conditions[0].runs[0]}.h5"
    save_choices(rejected, Choices(rejected=ODD))
    (copied.runs_folder / "0099-broken.h5").write_bytes(b"nothing")
    page, out = report(copied, "--full-scale")

    assert "0099-broken was skipped" in out
    for words in (
        "SIMULATED DATA",
        "0099-broken.h5",
        f"rejected {ODD}",
        "at 1:30",
        "K12: ",
        "Target and measured waves",
        "regression on Hm0, Te",
        "Discharge coefficient",
        "No water was moved",
    ):
        assert words in page.text
    assert "Missing:" not in page.text
    assert str(copied.folder) not in page.text
    assert not page.count("script")
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert {address[1:] for address in page.values("href", "src", "xlink:href")} <= set(ids)
    assert page.count("svg") > page.count("figure") > 15
    assert page.text.count("; calibrations K1–K12; Monte Carlo seed 1.") >= page.count("figure") - 2

    condition = results.conditions[1]
    (row,) = (row for row in table(copied, "regular") if row["condition"] == condition.name)
    power = condition.results["power", "owc"].quantity
    found = float(row["Power, owc [W]"]), float(row["U95 of Power, owc [W]"])
    assert found == pytest.approx(np.array([power.value, power.u95]) * 30**3.5 * 1025 / 998.6, 1e-4)
    assert row["source"] == "simulated"
    runs = {row["file"]: row for row in table(copied, "runs")}
    assert runs[rejected.name]["reason"] == f"'{ODD}"
    last = copied.run_paths()[-2]
    assert runs[last.name]["SHA-256"] == hashlib.sha256(last.read_bytes()).hexdigest()
    shares = [
        row["share of variance"]
        for row in table(copied, "budgets")
        if (row["condition"], row["quantity"]) == (condition.name, "power")
    ]
    assert sum(map(float, shares)) == pytest.approx(1)


def test_a_campaign_without_runs_says_what_is_missing(tmp_path, report):
    campaign = create_campaign(tmp_path / "empty")
    campaign.plan_path.write_text("wave,height [m],period [s]\nregular,tall,2\n")
    for _ in range(2):  # without report.md, and then with its template
        page, out = report(campaign)
        assert page.text.count("Missing:") == len(SECTIONS)
    assert "the campaign has no runs" in page.text
    assert "SIMULATED" not in page.text
    assert "row 2" in out
    assert "## Conclusions" in (campaign.folder / "report.md").read_text("utf-8")


def test_imports_with_no_target_depth_or_scale(tmp_path, tankdaq, report):
    campaign = create_campaign(tmp_path / "imports")
    time_s = np.arange(0, 40, 0.02)
    for number, (height, period) in enumerate([(50, 1.5), (51, 1.5), (50, 2.0)], 1):
        wave = height / 2 * np.sin(2 * np.pi * time_s / period)
        source = tmp_path / f"{number}.csv"
        np.savetxt(
            source, np.c_[time_s, wave], delimiter=",", header="time [s],wp [mm]", comments=""
        )
        assert (
            tankdaq("import", source, "-o", campaign.runs_folder / f"file {number}.h5").status == 0
        )
    page, _ = report(campaign)
    rows = table(campaign, "regular")
    assert [row["runs"] for row in rows] == ["2", "1"]
    assert [float(row["Period [s]"]) for row in rows] == pytest.approx([1.5, 2.0], 1e-3)
    assert "import of 1.csv" in page.text
    assert "SIMULATED" not in page.text
    assert page.count("figure")
    assert "all unchanged" in report(campaign)[1]
    refused = tankdaq("report", campaign.folder, "--full-scale")
    assert (refused.status, "No model scale was imported with" in refused.err) == (2, True)


def test_one_run_and_only_an_earlier_report_is_replaced(few, tankdaq, report):
    few.run_paths()[1].unlink()
    theirs = few.reports_folder / "report-decay.csv"
    theirs.write_text("mine")
    assert tankdaq("report", few.folder).status == 2
    assert tankdaq("report", few.folder, "-o", few.plan_path, "--force").status == 2
    assert theirs.read_text() == "mine"
    page, _ = report(few, "--force")
    assert "Intervals are lower bounds (≥): sources are missing, such as the scatter" in page.text
    few.run_paths()[0].unlink()
    report(few)
    assert [path.name for path in few.reports_folder.iterdir()] == ["report.html"]


def test_words_in_a_figure_stay_words():
    names = (ODD, "_first", "水槽 $\\nonsense$")
    series = tuple(Series(name, (ChartPoint(1, 2, y_error=0.1),)) for name in names)
    page = Page(svg(Chart("", "$5 to $6", "<b>", series=series), True))
    assert {*names, "$5 to $6", "<b>"} <= set(page.pieces)
    assert not page.count("script") + page.count("b")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_prose_as_people_write_it(tmp_path, encoding):
    folder = tmp_path / "campaign"
    folder.mkdir()
    for path in (folder / "the model.png", tmp_path / "outside.png"):
        Image.new("RGB", (2, 2)).save(path)
    text = (
        f"# Été\n\n## 1. OBJECTIVE:\n{ODD}\n##Setup\n![Side <view>](<the model.png>)\n"
        "![](../outside.png)\n## Model\n<!-- later -->\n## Thanks\nTo *all*.\n# Conclusions\nGood."
    )
    (folder / "report.md").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    prose = read_prose(Campaign(folder))
    assert prose.title == "Été"
    assert list(prose.sections) == ["Objectives", "Set-up", "Thanks", "Conclusions"]
    assert Page(prose.sections["Objectives"]).text == ODD
    (source,) = Page(prose.sections["Set-up"]).values("src")
    assert source.startswith("data:image/png;base64,iVBOR")
    assert ["outside.png" in warning for warning in prose.warnings] == [True]
    assert "Model" in prose.missing


def test_the_demonstration_follows_the_papers_table(tmp_path, tankdaq, monkeypatch):
    monkeypatch.setattr("app.workflows.campaign.demo.simulate_plan", lambda *_: ())
    done = tankdaq("demo", tmp_path / "demo")
    assert f"{2 * (3 * 8 + 15)} conditions, {6 * (3 * 8 + 15)} runs" in done.out
    assert (tmp_path / "demo" / "reports" / "report.html").exists()
    assert "already holds a campaign" in tankdaq("demo", tmp_path / "demo").err


def test_the_first_page_has_the_findings_and_each_condition_a_small_chart(
    copied, results, report, monkeypatch
):
    page, _ = report(copied)
    first = page.text.partition("1 Objectives")[0]
    regular = [c for c in results.conditions if c.kind == "regular" and c.tested.with_model]
    best = max(regular, key=lambda c: c.results["power", "owc"].quantity.value)
    power = best.results["power", "owc"]
    assert f"Power, owc (greatest in {best.name}," in first
    assert f"{power.shares[0].name}, {100 * power.shares[0].share:.0f} %".lower() in first.lower()
    assert all(words in first for words in ("Most probable largest", "no annual energy", "peaks"))
    labels = page.values("aria-label")
    for condition in results.conditions:
        small = any(label.startswith(f"{condition.name}, ") for label in labels)
        assert small == condition.tested.with_model
    assert sum(label.startswith("Trace of wp_incident") for label in labels) == 2
    assert "too few to fill a matrix" in page.text
    points = [row for row in table(copied, "calibrations") if row["channel"] == "owc1"]
    (made,) = (each for each in copied.calibrations.history() if each.channels == ("owc1",))
    assert [float(row["reading"]) for row in points] == [p.readings[0] for p in made.points]
    assert {row["scale"] for row in table(copied, "survival")} == {"model"}

    def survival(page):
        return page.text.partition("Each main channel")[2].partition("Conclusions")[0]

    with monkeypatch.context() as patch:
        patch.delattr("app.report.survival.survival")
        assert survival(report(copied)[0]) == survival(page) != ""
    sea = table(copied, "survival")[0]["runs"]
    save_choices(copied.runs_folder / f"{sea}.h5", Choices(rejected="A loose wire"))
    report(copied)
    assert sea not in {row["runs"] for row in table(copied, "survival")}
