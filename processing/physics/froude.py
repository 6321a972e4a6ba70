"""From the model to full scale, by Froude's law."""

import re
from dataclasses import dataclass

from config.rig import Rig
from processing.physics.fluids import water_density

CAVEAT = "Air compressibility and viscosity do not follow Froude's law."

# The powers of the length ratio and of the density ratio. Compound units are built from these.
_POWERS = {
    "1": (0.0, 0),
    "%": (0.0, 0),
    "rad": (0.0, 0),
    "deg": (0.0, 0),
    "°": (0.0, 0),
    "m": (1.0, 0),
    "s": (0.5, 0),
    "Hz": (-0.5, 0),
    "kg": (3.0, 1),
    "Pa": (1.0, 1),
    "N": (3.0, 1),
    "Nm": (4.0, 1),
    "J": (4.0, 1),
    "W": (3.5, 1),
}
_TERM = re.compile(rf"(?:[mck](?=m|s|N|Pa|W|J))?({'|'.join(_POWERS)})\^?([234]?)")
_PLAIN = str.maketrans("²³⁴·⋅*", "234   ")


@dataclass(frozen=True)
class Froude:
    """A Froude scaling. Both ratios are full-scale values over model values."""

    length_ratio: float
    density_ratio: float = 1.0

    def factor(self, unit: str) -> float | None:
        """Return the factor from model to full scale for a `unit` such as `W/m` or `Pa·s/m³`.

        Return None if the law does not apply, as for volts. An uncertainty scales as its value.
        """
        factor, signs, divided = 1.0, [1], False
        for token in re.findall(r"[()/]|[^()/\s]+", unit.translate(_PLAIN)):
            sign = -signs[-1] if divided else signs[-1]
            if token == "/":
                divided = True
            elif token == "(":
                signs, divided = [*signs, sign], False
            elif token == ")":
                signs, divided = signs[:-1] or signs, False
            elif match := _TERM.fullmatch(token):
                length, density = _POWERS[match[1]]
                power = sign * int(match[2] or 1)
                factor *= (self.length_ratio**length * self.density_ratio**density) ** power
            else:
                return None
        return factor

    @property
    def statement(self) -> str:
        """The statement that must be shown with any full-scale figures."""
        return (
            f"Full scale by Froude's law at 1:{self.length_ratio:g}, with a density ratio of "
            f"{self.density_ratio:.3f}. {CAVEAT}"
        )


def full_scale(rig: Rig, scale: float | None = None) -> Froude | None:
    """Return the scaling at `scale`, else at the rig's `[model] scale`; None without either."""
    scale = scale or rig.model.scale
    if scale is None:
        return None
    return Froude(scale, rig.model.full_scale_density_kg_m3 / water_density(rig.tank))
