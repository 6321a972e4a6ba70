"""Settings of the simulated tank. The analysis never reads them."""

from typing import Annotated

from pydantic import Field, NonNegativeInt

from config.rig.section import NonNegative, Positive, Section

_Share = Annotated[float, Field(ge=0, le=0.2)]


class Simulator(Section):
    """Each scatter and error is a standard deviation, relative unless its name has a unit."""

    # Decides every hidden error of the apparatus. Each run has a seed of its own.
    seed: NonNegativeInt = 1

    beach_reflection: float = Field(0.05, ge=0, le=1)
    # Of the waves' height, and separately of the model's response to them.
    wave_scatter: _Share = 0.004
    run_scatter: _Share = 0.004
    # Between one wave's height and the next's.
    wave_correlation: float = Field(0.5, ge=0, le=0.99)

    # A probe reads this far each way. The other sensors' spans follow by Froude's law.
    probe_span_m: Positive = 0.25
    # Multiplies the sensors' noise and the ripples of the still tank.
    noise: NonNegative = 1.0
    # The departure from a straight line at the end of a sensor's span, as a share of the span.
    non_linearity: _Share = 0.002
    cross_talk: _Share = 0.015

    # Of setting each calibration point, as a share of the largest value applied.
    calibration_scatter: _Share = 0.001
    # Of the scale of each reference instrument.
    reference_error: _Share = 0.001

    # How the truth differs from what the rig states.
    discharge_error: _Share = 0.0  # of Cd, and of a linear chamber's damping
    orifice_area_error: _Share = 0.0
    area_error: _Share = 0.0
    depth_error_m: NonNegative = 0.0
