"""When a calibration passes, and how long it holds."""

from pydantic import Field

from config.rig.section import Positive, Section


class CalibrationRules(Section):
    """The `[calibration]` section. A percentage is of the calibrated range, or of the gain."""

    probe_valid_days: Positive = 1.0
    pressure_valid_days: Positive = 7.0
    balance_valid_days: Positive = 180.0
    other_valid_days: Positive = 30.0
    # How far the water may warm or cool before the probes need calibrating again.
    temperature_change_c: Positive = 0.5

    probe_see_mm: Positive = 1.0
    sensor_see_percent: Positive = 0.5
    balance_see_percent: Positive = 3.0
    hysteresis_percent: Positive = 1.0
    gain_change_percent: Positive = 10.0
    drift_percent: Positive = 1.0

    # A point is the mean over this time, in which the reading must stay within a band.
    steady_s: float = Field(2.0, ge=0.2, le=60)
    probe_steady_mm: Positive = 0.5
    sensor_steady_percent: Positive = 0.2
    weight_density_kg_m3: float = Field(8000.0, ge=100)

    zero_s: float = Field(3.0, ge=0.2, le=120)
    # The amplitude of the motion that a settled tank may have left.
    settled_mm: Positive = 0.5
