"""Settings of the simulated tank. The analysis never reads them."""

from typing import Annotated

from pydantic import Field, NonNegativeInt

from config.toml import NonNegative, Section

_Share = Annotated[float, Field(ge=0, le=0.2)]


class Simulator(Section):
    """The `[simulator]` section.

    Each scatter and error is a standard deviation. It is relative unless its name has a unit.
    """

    seed: NonNegativeInt = Field(
        1, description="Draws the hidden errors. A new seed means new sensors: calibrate again."
    )

    beach_reflection: float = Field(0.05, ge=0, le=1, description="Reflected over incident height.")
    wave_scatter: _Share = Field(
        0.004, description="From wave to wave, of the height and of the model's response."
    )
    wave_correlation: float = Field(
        0.5, ge=0, le=0.99, description="Of that scatter, between neighbouring waves."
    )
    run_scatter: _Share = Field(
        0.004, description="From run to run, of the height and of the model's response."
    )

    probe_span_m: float = Field(
        0.25,
        ge=0.01,
        le=100,
        description="How far a probe reads each way. Other sensors follow by Froude's law.",
    )
    noise: float = Field(
        1.0,
        ge=0,
        le=1000,
        description="Multiplies the sensors' noise and the still tank's ripples.",
    )
    non_linearity: _Share = Field(
        0.002, description="The bend at the end of a sensor's span, as a share of the span."
    )
    cross_talk: _Share = Field(0.015, description="Between the components of a balance.")

    calibration_scatter: _Share = Field(0.001, description="Of setting each calibration point.")
    reference_error: _Share = Field(0.001, description="Of each reference instrument's scale.")

    discharge_error: _Share = Field(
        0.0, description="Of the true Cd, or linear damping, about the stated one."
    )
    orifice_area_error: _Share = Field(0.0, description="Of the true area of an orifice.")
    area_error: _Share = Field(0.0, description="Of the true area of a chamber.")
    depth_error_m: NonNegative = Field(0.0, description="Of the true depth.")
