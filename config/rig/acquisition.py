"""How samples are taken, and what starts a run."""

from typing import Literal, Self

from pydantic import Field, model_validator

from config.toml import Name, Positive, Section

Edge = Literal["rising", "falling"]


class Acquisition(Section):
    # These are the names in `daq.sources.backends.BACKENDS`.
    backend: Literal["simulated", "ni", "none"] = "simulated"
    rate_hz: Positive = 200.0
    # For cards with no RTSI cable: the terminal, such as "PFI4", by which all are wired together.
    clock_line: Name | None = None

    start: Literal["manual", "trigger", "level"] = "manual"
    # The wavemaker's signal is wired to a terminal, "/Dev1/PFI0", or an analog input, "Dev1/ai3".
    trigger_input: Name | None = None
    trigger_edge: Edge = "rising"
    # No card filters for longer than 2.56 ms.
    trigger_filter_s: float = Field(
        5e-6, ge=0, le=2.56e-3, description="Shorter pulses are ignored. 0 switches the filter off."
    )
    level_channel: Name | None = None
    # The level is in that channel's unit, from its zero. A negative level is crossed downwards.
    level: float | None = None
    # A triggered run keeps this much of the time before its trigger.
    pre_trigger_s: float = Field(2.0, ge=0, le=600)
    run_output: Name | None = Field(
        None, description="A digital line that is high during each run, such as Dev1/port0/line0."
    )
    run_output_echo: Name | None = Field(
        None, description="An input that the run output is wired back to, to time it to a sample."
    )
    # A run with no set length goes on this long if the window freezes. An hour covers a long sea.
    window_patience_s: float = Field(3600.0, ge=2)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start == "trigger" and self.backend != "simulated" and self.trigger_input is None:
            raise ValueError('start = "trigger" needs a trigger_input, such as "/Dev1/PFI0"')
        if self.start == "level" and (self.level_channel is None or self.level is None):
            raise ValueError('start = "level" needs the keys level_channel and level')
        if self.run_output_echo and not self.run_output:
            raise ValueError('run_output_echo needs a run_output, such as "Dev1/port0/line0"')
        return self
