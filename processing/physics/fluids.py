"""Densities of the water and the air."""

from config.rig import Chamber
from config.rig.site import Tank

_USUAL_WATER_C = 20.0
_USUAL_AIR_KG_M3 = 1.2
_STANDARD_PRESSURE_PA = 101_325.0
_DRY_AIR_J_KG_K = 287.05


def fresh_water_density(temperature_c: float) -> float:
    """Return the density of fresh water in kg/m³, by Tanaka and others (2001)."""
    t = temperature_c
    return 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))


def water_density(tank: Tank) -> float:
    """Return the density in kg/m³: as stated, else of fresh water at its temperature (or 20 °C)."""
    temperature_c = tank.water_temperature_c
    return tank.water_density_kg_m3 or fresh_water_density(
        _USUAL_WATER_C if temperature_c is None else temperature_c
    )


def air_density(tank: Tank, chamber: Chamber | None = None) -> float:
    """Return the air's density in kg/m³: as the chamber states, else by the gas law, else 1.2."""
    if chamber and chamber.air_density_kg_m3:
        return chamber.air_density_kg_m3
    if tank.air_temperature_c is None:
        return _USUAL_AIR_KG_M3
    pressure_pa = tank.air_pressure_pa or _STANDARD_PRESSURE_PA
    return pressure_pa / (_DRY_AIR_J_KG_K * (tank.air_temperature_c + 273.15))
