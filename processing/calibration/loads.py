"""Loads on a six-component balance, and whether a set of them determines its matrix."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from config.rig import Rig
from processing.arrays import Floats
from processing.physics.fluids import air_density

COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
AXES = "xyz"
Vector = tuple[float, float, float]
CENTRE: Vector = (0.0, 0.0, 0.0)
# A pattern of loads that is this much weaker than the strongest is lost in the scatter.
_WEAKEST = 0.02


@dataclass(frozen=True)
class Pull:
    """A force's direction and point of action. The direction need not be of unit length."""

    direction: Vector
    offset_m: Vector = CENTRE

    def components(self, force_n: float) -> Floats:
        """Return the force in N, then its moment r × F about the balance's centre in N·m."""
        force = force_n * np.array(self.direction) / np.linalg.norm(self.direction)
        return np.asarray(np.concatenate([force, np.cross(self.offset_m, force)]) + 0.0)

    def __str__(self) -> str:
        way = "".join(f"{'+' if d > 0 else '-'}{a}" for d, a in _by_axis(self.direction))
        place = " ".join(f"{axis}={offset:g}" for offset, axis in _by_axis(self.offset_m))
        return f"{way} at {place}" if place else way


def _by_axis(vector: Vector) -> list[tuple[float, str]]:
    return [(part, axis) for part, axis in zip(vector, AXES, strict=True) if part]


def along(axis: int, size: float = 1.0) -> Vector:
    x, y, z = (size if index == axis else 0.0 for index in range(3))
    return x, y, z


def newtons_per_kg(rig: Rig) -> float:
    """Return the force of a hanging kilogram, less buoyancy: g·(1 − ρ_air/ρ_weight)."""
    buoyancy = air_density(rig.tank) / rig.calibration.weight_density_kg_m3
    return rig.tank.gravity_m_s2 * (1 - buoyancy)


def _design(loads: Floats, sizes: Floats) -> Floats:
    return np.column_stack([np.ones(len(loads)), loads / sizes])


def _sizes(loads: Floats) -> Floats:
    """Return a scale for each of the six components: the largest force, or the largest moment."""
    largest = np.abs(loads).reshape(-1, 2, 3).max(axis=(0, 2), initial=0.0)
    return np.repeat(np.where(largest > 0, largest, 1.0), 3)


def missing_load(loads: Floats, names: Sequence[str] = COMPONENTS) -> str:
    """Return why these loads (rows of these components) leave the matrix undetermined, or ""."""
    usual = tuple(names) == COMPONENTS
    # Components that are not the usual six may be in any units, so each is judged by itself.
    sizes = _sizes(loads) if usual else np.abs(loads).max(axis=0, initial=1e-300)
    scaled, count = loads / sizes, len(names)

    def example(index: int) -> str:
        return _example(index) if usual else f"a load of {names[index]} alone"

    absent = [i for i in range(count) if not len(loads) or np.ptp(scaled[:, i]) < _WEAKEST]
    if absent:
        listed = _listed([names[i] for i in absent], "or")
        return f"No load changes {listed}. Add {example(absent[0])}."
    # A balance's ranges may differ tenfold, and each component is judged against its own.
    scaled = scaled / np.abs(scaled).max(axis=0)
    _, strengths, patterns = np.linalg.svd(scaled - scaled.mean(axis=0), len(loads) < count)
    if len(loads) > count and strengths[-1] > _WEAKEST * strengths[0]:
        return ""
    weakest = np.abs(patterns[-1])
    tied = np.flatnonzero(weakest > 0.2 * weakest.max()).tolist()
    listed = _listed([names[i] for i in tied], "and")
    if abs(scaled.mean(axis=0) @ patterns[-1]) > _WEAKEST:
        return f"The loads cannot tell {listed} from the offsets. Add a step with no load."
    return f"The loads cannot tell {listed} apart. Add {example(tied[0])}."


def _example(component: int) -> str:
    if component < 3:
        return f"a force along {AXES[component]} through the centre"
    return f"a force along {AXES[(component + 2) % 3]} at an offset in {AXES[(component + 1) % 3]}"


def _listed(names: Sequence[str], word: str) -> str:
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else names[0]


def propose_pull(loads: Floats, force_n: float, arm_m: float, component: int | None = None) -> Pull:
    """Return the single force that tells most about the matrix, given the loads so far.

    It is the one whose fitted value is least certain (the D-optimal choice), among those that
    load `component`.
    """
    pulls = [
        Pull(along(axis, sign), (x, y, z))
        for axis in range(3)
        for sign in (1.0, -1.0)
        for x, y, z in itertools.product((0.0, arm_m, -arm_m), repeat=3)
        if not (x, y, z)[axis]
    ]
    if component is not None:
        pulls = [pull for pull in pulls if pull.components(1.0)[component]]
    sizes = force_n * np.repeat([1.0, arm_m], 3)
    design = _design(loads, sizes)
    covariance = np.linalg.inv(design.T @ design + 1e-6 * np.eye(7))
    offered = _design(np.array([pull.components(force_n) for pull in pulls]), sizes)
    return pulls[int(np.argmax(np.einsum("ij,jk,ik->i", offered, covariance, offered).round(9)))]
