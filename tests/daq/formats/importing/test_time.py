"""A run has one rate: how a file's own times are brought to it."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from config.errors import InputError

ROWS = np.arange(3000)


def log(times, heading="time [s]", form="{:.6f}", values=None):
    values = np.arange(len(times)) % 7 + 0.5 if values is None else values
    return f"{heading};wp\n" + "".join(
        f"{form.format(t)};{v}\n" for t, v in zip(times, values, strict=True)
    )


def jitter(steps):
    return np.random.default_rng(2).uniform(-steps, steps, len(ROWS))


def stamps(start, seconds):
    return [datetime.fromisoformat(start) + timedelta(seconds=float(s)) for s in seconds]


@pytest.mark.parametrize(
    ("rate_hz", "form", "offsets"),
    [
        (128, "{:.3f}", 0),
        (128, "{:.2f}", 0),
        (80, "{:.2f}", 0),
        (60, "{:.2f}", 0),
        (2048, "{:.3f}", 0),
        (100, "{:.0f}", 37),
        (100, "{:.6f}", jitter(0.05)),
        (100, "{:.6f}", jitter(0.4)),
    ],
    ids=range(8),
)
def test_rounding_and_jitter_are_no_gaps(load, rate_hz, form, offsets):
    run = load(log((ROWS + 1 + offsets) / rate_hz, form=form))
    assert (run.rate_hz, len(run.raw), run.warnings) == (rate_hz, len(ROWS), "")


def test_a_rate_that_is_not_round_is_kept(load):
    assert load(log(ROWS / 199.87)).rate_hz == pytest.approx(199.87, rel=1e-6)


@pytest.mark.parametrize("offsets", [0, jitter(0.2)], ids=["clean", "jittery"])
@pytest.mark.parametrize("lost", [[1], [700], [700, 702, 704], range(700, 1900), [2998]], ids=str)
def test_lost_rows_become_missing_samples_in_their_place(load, lost, offsets):
    kept = np.delete(ROWS, lost)
    run = load(log(((ROWS + 1 + offsets) / 100)[kept], values=kept % 7))
    assert run.rate_hz == 100
    assert_array_equal(run.raw[:, 0], np.where(np.isin(ROWS, kept), ROWS % 7, np.nan))
    assert f"line {lost[0] + 2}: a gap" in run.warnings


def test_a_stated_rate_does_not_close_a_gap(load):
    run = load(log(np.delete(ROWS, range(50, 60)) / 100), rate_hz=100)
    assert_array_equal(np.flatnonzero(np.isnan(run.raw)), range(50, 60))


def test_a_gap_in_a_coarse_clock_is_measured(load):
    run = load(log(np.delete(ROWS, range(1030, 1480)) // 100, form="{}"))
    assert run.rate_hz == 100
    assert_array_equal(np.flatnonzero(np.isnan(run.raw)), range(1030, 1480))


def test_row_numbers_show_lost_rows(load):
    run = load(log([0, 1, 2, 3, 6, 7], "sample", "{}"), rate_hz=50)
    assert_array_equal(np.flatnonzero(np.isnan(run.raw)), [4, 5])


def test_late_stamps_that_catch_up_are_named_and_are_no_gap(load):
    times = ROWS / 100
    times[500:503] = 5.029, 5.0292, 5.0294
    run = load(log(times))
    assert (run.rate_hz, len(run.raw)) == (100, len(ROWS))
    assert "line 502: time is 0.029 s away" in run.warnings


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (np.r_[ROWS[:900], ROWS[:900]] / 100, "line 902: time steps back"),
        (np.r_[ROWS[:900], ROWS[899:]] / 100, "line 902: the time of the row before is repeated"),
        (np.r_[ROWS[:900], ROWS[900::2]] / 100, "line 90[23]: time does not keep to one rate"),
        (np.r_[ROWS[:1500] / 100, 15 + ROWS[:1500] / 80], "line 150[12]: time does not keep"),
        (ROWS[::-1] / 100, "line 3: time steps back"),
    ],
    ids=range(5),
)
def test_time_that_fits_no_rate_is_refused_until_the_rate_is_given(load, times, message):
    with pytest.raises(InputError, match=f"{message}.*--rate"):
        load(log(times))
    run = load(log(times), rate_hz=100)
    assert (run.rate_hz, len(run.raw)) == (100, len(times))
    assert "kept in order" in run.warnings


def test_uneven_time_can_be_resampled_but_not_across_a_gap(load):
    times = np.cumsum(np.r_[0, np.random.default_rng(3).uniform(0.002, 0.018, 2000)])
    times[1000:] += 2
    content = log(times, form="{:.9f}", values=np.sin(times))
    with pytest.raises(InputError, match="--resample"):
        load(content)
    run = load(content, resample=True, rate_hz=100)
    even = np.arange(int(times[-1] * 100) + 1) / 100
    expected = np.where((even > times[999]) & (even < times[1000]), np.nan, np.sin(even))
    assert_allclose(run.raw[:, 0], expected, atol=0.018**2 / 8)  # the bound for a straight line
    assert "interpolated" in run.warnings


def test_a_wild_jump_is_refused_rather_than_filled(load):
    content = log(np.r_[ROWS, ROWS + 1e10] / 100)
    with pytest.raises(InputError, match=r"line 3002: time jumps.*--time none"):
        load(content)
    assert load(content, time="none", rate_hz=100).raw.shape == (6000, 1)


def test_milliseconds_or_seconds_is_never_guessed(load):
    content = log(ROWS * 10, "time", "{}")
    with pytest.raises(InputError, match=r"0.1 Hz or 100 Hz.*--time-unit"):
        load(content)
    assert load(content, time_unit="ms").rate_hz == 100
    assert load(content, time_unit="s").rate_hz == 0.1
    assert load(content, rate_hz=100).warnings == ""
    assert "taken as seconds" in load(log(ROWS / 2, "time")).warnings


def test_a_rate_that_contradicts_the_times_is_followed_with_a_warning(load):
    run = load(log(ROWS / 200), rate_hz=100)
    assert run.rate_hz == 100
    assert "its times show 200 Hz" in run.warnings


def test_two_time_columns_at_different_rates_are_refused(load):
    content = "time,a,time,b\n" + "".join(f"{i / 100},1.5,{i / 50},2.5\n" for i in range(30))
    with pytest.raises(InputError, match=r"different rates.*--time"):
        load(content)
    assert load(content, '[[channel]]\nname = "b"', time="3").rate_hz == 50


@pytest.mark.parametrize(
    "form",
    [
        "{:%H:%M:%S.%f}",
        "{:%M:%S.%f}",
        "{:%I:%M:%S.%f %p}",
        "{:%Y-%m-%d %H:%M:%S.%f}",
        "{:%d/%m/%Y  %H:%M:%S.%f}",
        "{:%m/%d/%y %H:%M:%S.%f}",
        "{:%d.%m.%Y %H:%M:%S,%f}",
        "{:%d-%b-%Y %H:%M:%S.%f}",
    ],
)
def test_time_runs_on_across_midnight(load, form):
    run = load(log(stamps("2024-11-03 23:59:50", ROWS / 128), "when", form))
    assert (run.rate_hz, len(run.raw), run.warnings) == (128, len(ROWS), "")
    if "%d" in form:
        assert run.header.started.isoformat().startswith("2024-11-03T23:59:50")


def test_a_clock_with_no_date_runs_on_through_a_long_file(load):
    run = load(log(stamps("2024-11-03 23:00", np.arange(60_000) * 2), "when", "{:%H:%M:%S.%f}"))
    assert (run.rate_hz, len(run.raw), run.warnings) == (0.5, 60_000, "")


def test_a_date_that_reads_two_ways_is_named(load):
    content = log(stamps("2024-11-03 10:00", ROWS / 100), "when", "{:%d/%m/%Y %H:%M:%S.%f}")
    assert "03/11/2024 was taken as day first" in load(content).warnings
    run = load(content, date_order="mdy")
    assert (run.header.started.month, run.warnings) == (3, "")


def test_a_change_of_zone_is_no_gap(load):
    run = load(
        log(
            ["2024-03-31T01:59:59+01:00", *(f"2024-03-31T03:00:0{s}+02:00" for s in "012")],
            form="{}",
        )
    )
    assert (run.rate_hz, len(run.raw)) == (1, 4)
    assert run.header.started == datetime(2024, 3, 31, 0, 59, 59, tzinfo=UTC)


def test_unix_milliseconds_and_spreadsheet_days_give_the_start(load):
    run = load(log(1_700_000_000_000 + ROWS * 5, "timestamp", "{}"))
    assert (run.rate_hz, run.header.started) == (200, datetime.fromtimestamp(1.7e9, UTC))
    run = load(log(45292.5 + ROWS / 50 / 86400, "time", "{:.11f}"))
    assert run.rate_hz == 50
    assert run.header.started.isoformat().startswith("2024-01-01T12:00")


def test_a_temperature_called_t_is_not_time(load):
    content = log(20 + np.sin(ROWS), "T")
    with pytest.raises(InputError, match="--rate"):
        load(content)
    assert load(content, rate_hz=10).names == ["T", "wp"]


def test_matlab_dates_are_days(load):
    run = load("t,wp\n" + "".join(f"{739252.5 + n / 8640000!r},{n % 7}\n" for n in range(300)))
    assert run.rate_hz == 100
    assert run.header.started.astimezone().isoformat().startswith("2024-01-01T12:00:00")
