"""How a user states an uncertainty: `{ distribution = "rectangular", half_width = 0.001 }`."""

import math
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from config.toml import NonNegative, Positive, Section

Shape = Literal["normal", "rectangular", "triangular", "arcsine", "t"]

# The half-width of each bounded shape, in standard deviations.
HALF_WIDTHS: dict[Shape, float] = {
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "arcsine": math.sqrt(2),
}
_OTHER_NAMES = {
    "gaussian": "normal",
    "uniform": "rectangular",
    "ushaped": "arcsine",
    "student": "t",
    "studentt": "t",
    "studentst": "t",
}


class Spread(Section):
    """An uncertainty, given as `u` or, for a bounded distribution, as `half_width`.

    For Student's t, `u` is the scale of the distribution.
    """

    distribution: Shape = "normal"
    u: NonNegative | None = None
    half_width: NonNegative | None = None
    dof: Positive | None = None  # None is infinite

    @field_validator("distribution", mode="before")
    @classmethod
    def _usual_name(cls, name: Any) -> Any:
        letters = "".join(filter(str.isalpha, str(name).lower()))
        return _OTHER_NAMES.get(letters, letters)

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        if (self.u is None) == (self.half_width is None):
            raise ValueError("give either u (a standard uncertainty) or half_width")
        if self.half_width is not None and self.distribution not in HALF_WIDTHS:
            raise ValueError(
                f"a {self.distribution} distribution has no half_width; give u, or write "
                'distribution = "rectangular"'
            )
        if self.distribution == "t" and self.dof is None:
            raise ValueError("Student's t needs its degrees of freedom; add dof")
        if self.dof is not None and self.dof < 1:
            raise ValueError("dof must be 1 or more")
        return self

    @property
    def standard(self) -> float:
        """The standard uncertainty."""
        if self.half_width is None:
            return self.u or 0.0
        return self.half_width / HALF_WIDTHS[self.distribution]
