from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from app.presentation.comparison.overlays import overlay_chart, overlays
from app.presentation.comparison.table import comparison_table, remarks
from app.workflows.runs.comparing import compare
from app.workflows.runs.rejecting import reject_run
from app.workflows.runs.repeats import assess_files
from app.workflows.runs.run_list import run_entries
from config.rig import parse_rig
from daq.runs.header import Condition, RunHeader
from daq.runs.writer import RunWriter
from daq.sources.source import SourceInfo
from processing.results.catalogue import INCIDENT_HEIGHT, POWER
from tests.app.saved_runs import RIG, waves

RATE_HZ = 50.0
TIMES_S = np.arange(1500) / RATE_HZ


@pytest.fixture
def save(tmp_path):
    paths = []

    def save(samples, wave, rig=RIG):
        started = datetime(2026, 1, 5, tzinfo=UTC) + timedelta(minutes=len(paths))
        header = RunHeader(rig, SourceInfo("Dev1", RATE_HZ), started, condition=Condition(wave))
        paths.append(tmp_path / f"{len(paths) + 1:04d}.h5")
        noise = np.random.default_rng(len(paths)).normal(0, 0.002, samples.shape)
        with RunWriter(paths[-1], header) as writer:
            writer.append(samples + noise)
            writer.finish("complete")
        return paths[-1]

    return save


def compared(paths, chosen, by_condition=False):
    return compare(run_entries(paths), chosen, by_condition)


def row_of(found, title):
    return next(cells for cells in comparison_table(found).rows if cells[0] == title)


def test_conditions_differ_by_their_means_and_single_runs_ask_for_repeats(save):
    gains = {0.06: (0.995, 1.0, 1.005), 0.09: (1.49, 1.5, 1.51)}
    paths = [
        save(gain * waves(30.0, RATE_HZ), f"regular:H={height_m},T=1.6")
        for height_m, each in gains.items()
        for gain in each
    ]
    found = compared(paths, [paths[0], paths[1], paths[5]], by_condition=True)
    assert [len(side.assessment.runs) for side in found.sides] == [3, 3]
    assert (
        found.sides[1].assessment.quantities[INCIDENT_HEIGHT]
        == (assess_files(paths[3:]).quantities[INCIDENT_HEIGHT])
    )
    gap = found.sides[1].differences[INCIDENT_HEIGHT].quantity
    assert gap.value == pytest.approx(0.03, rel=0.005)
    assert gap.u_a == pytest.approx(0.06 * np.hypot(0.005, 0.01) / 3**0.5, rel=0.05)
    assert row_of(found, "Incident height (mm)")[3].endswith("(+50 %)")
    assert row_of(found, "Incident height (mm)")[4] == "yes, so far"  # no accuracy is stated
    assert row_of(found, "Period (s)")[4] == "cannot tell"

    pressure = next(each for each in overlays(found) if each.name == "Cycle of <b>p & q")
    lines = overlay_chart(found, pressure).layers
    assert [np.ptp(line.y) for line in lines] == pytest.approx([300, 450], rel=0.01)

    found = compared(paths, [paths[0], paths[5]])
    assert row_of(found, "Incident height (mm)")[4] == "yes, in these runs"
    full = found.at_full_scale(parse_rig(RIG))  # 1:25, and from 1000 to 1025 kg/m³
    assert float(row_of(full, "Period (s)")[1].split()[0]) == pytest.approx(8.0, rel=1e-3)
    assert float(row_of(full, "Incident height (m)")[3].split()[0]) == pytest.approx(0.773, 0.01)
    pressures = [line for line in overlay_chart(full, pressure).layers if line.name]
    assert np.ptp(pressures[0].y) == pytest.approx(0.2985 * 25 * 1.025, rel=0.01)  # kPa
    other = save(waves(30.0, RATE_HZ), "regular:H=0.06,T=1.6", RIG.replace("= 25", "= 30"))
    mixed = compared([*paths, other], [paths[0], other]).at_full_scale(parse_rig(RIG))
    assert (mixed.froude, "different scales" in remarks(mixed)[0]) == (None, True)
    assert "all of one condition" in remarks(compared(paths, paths[:2], True))[0]
    reject_run(paths[0], "spray")
    assert "0001 is left out. It is rejected" in remarks(compared(paths, paths[::3], True))[0]
    assert "rejected" in comparison_table(compared(paths, paths[::3])).headings[1]


def test_other_kinds_rigs_and_unreadable_runs_are_put_in_plain_words(save, tmp_path):
    def decay(start_s, rate):
        since_s = (TIMES_S - start_s).clip(0)
        return np.outer(np.exp(-rate * since_s) * np.cos(4 * since_s), [1, 0])

    def event(at_s):
        return np.outer(np.exp(-(((TIMES_S - at_s) / 0.3) ** 2)), [1, -2])

    other_rig = RIG.replace('"mm"', '"m"').replace("= 20", "= 0.02").replace("<b>p & q", "p")
    paths = [
        save(waves(30.0, RATE_HZ), "regular:H=0.06,T=1.6"),
        save(waves(30.0, RATE_HZ), "regular:H=0.06,T=1.6", other_rig.replace("1.0", "2.0")),
        save(decay(3, 0.2), "decay"),
        save(decay(7, 0.3), "decay"),
        save(event(10), "event"),
        save(event(17), "event"),
        tmp_path / "0007.h5",
    ]
    paths[-1].write_bytes(b"damaged")
    found = compared(paths, [*paths, tmp_path / "0008.h5"])
    told = "\n".join(remarks(found))
    for words in (
        "0007 is left out. 0007.h5 is not",
        "0008 is left out. It is not among the saved runs.",
        "B has other channels than A",
        "In B, against A, ",
        "C is another kind of run than A",
    ):
        assert words in told
    assert str(tmp_path) not in told
    assert INCIDENT_HEIGHT not in found.sides[2].differences

    charts = {each.name: overlay_chart(found, each) for each in overlays(found)}
    cycles = [layer for layer in charts["Cycle of wp"].layers if layer.name]
    assert [np.ptp(line.y) for line in cycles] == pytest.approx([60, 60], rel=0.01)  # both in mm
    assert "no such curve of C, D, E, F" in charts["Cycle of wp"].note
    assert len(charts["Decay of wp"].layers) == 2
    peaks_s = [line.x[np.argmax(line.y)] for line in charts["Event of wp"].layers]
    assert peaks_s == pytest.approx([10, 10], abs=0.1)
    assert comparison_table(compared(paths, paths[-1:])).rows == []


def test_conditions_have_the_campaigns_figures_and_seas_their_spectra(results):
    chosen = [
        next(c for c in results.conditions if c.kind == kind and c.tested.with_model)
        for kind in ("regular", "irregular")
    ]
    by_name = {entry.path.stem: entry.path for entry in results.entries}
    found = compare(results.entries, [by_name[each.runs[0]] for each in chosen], True)
    for side, condition in zip(found.sides, chosen, strict=True):
        assert all(
            side.assessment.quantities[k] == r.quantity for k, r in condition.results.items()
        )
    power = found.sides[1].differences[POWER.of("owc")]
    assert "pressure calibration fit" in power.shared
    assert overlays(found)[0].name == "Cycle of power, owc"

    seas = replace(found, sides=found.sides[1:])
    spectrum = next(each for each in overlays(seas) if each.name == "Spectrum of wp_incident")
    (line,) = overlay_chart(seas, spectrum).layers
    target_mm = 1000 * chosen[1].target.systems[0].height_m
    assert 4 * np.trapezoid(line.y, line.x) ** 0.5 == pytest.approx(target_mm, rel=0.1)
    (full,) = overlay_chart(seas.at_full_scale(results.rig), spectrum).layers
    assert full.x == pytest.approx(line.x / 30**0.5)
    assert np.trapezoid(full.y, full.x) == pytest.approx(0.03**2 * np.trapezoid(line.y, line.x))
