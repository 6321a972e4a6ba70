"""The scenarios' rigs: few channels at a low rate, and parts that can be added to them."""

from processing.results.catalogue import POWER

OWC_POWER = POWER.of("owc")
_NAMED = ("channel", "chamber", "take_off")


def merged(rig, *changes):
    """Return the rig with each change applied. None removes a key; named tables merge by name."""
    rig = dict(rig)
    for key, new in (item for change in changes for item in change.items()):
        if new is None:
            rig.pop(key, None)
        elif key in _NAMED:
            tables = {table["name"]: table for table in rig.get(key, ())}
            tables |= {each["name"]: merged(tables.get(each["name"], {}), each) for each in new}
            rig[key] = list(tables.values())
        elif isinstance(new, dict) and isinstance(rig.get(key), dict):
            rig[key] = merged(rig[key], new)
        else:
            rig[key] = new
    return rig


def hidden(**settings):
    return {"simulator": settings}


def stated(**tolerances):
    return {"tolerances": tolerances}


def stated_of_sensors(**tolerances):
    kinds = ("elevation", "pressure", "force", "displacement")
    return stated(sensors=dict.fromkeys(kinds, tolerances))


def chamber(**keys):
    return {"chamber": [{"name": "owc", **keys}]}


def probes(**places):
    """Return probes by name, each at its (x, y)."""
    return {
        "channel": [
            {"name": name, "kind": "elevation", "x_m": x_m, "y_m": y_m}
            for name, (x_m, y_m) in places.items()
        ]
    }


def row(*places_m, y_m=0.0):
    """Return a row of probes that ends at the incident one."""
    places = {f"row{number}": (x_m, y_m) for number, x_m in enumerate(places_m)}
    return probes(**places) | {"analysis": {"reflection": [*places, "wave"]}}


# Each scenario makes one kind of error large. The others are slight, or absent and stated as 0, so
# that nothing but the scenario's own effect is missing from a budget.
_ABSENT = (
    *("depth_m", "width_m", "probe_position_m", "water_temperature_c", "air_density_kg_m3"),
    *("water_temperature_change_c", "area_m2", "orifice_area_m2", "discharge_coefficient"),
    *("level_surface", "card_gain", "clock", "beach_reflection", "model_reflection"),
    *("wave_uniformity", "stroke_difference"),
)
FLUME = merged(
    {
        "acquisition": {"rate_hz": 40},
        "tank": {"depth_m": 0.333, "length_m": 35.0, "water_temperature_c": 18.0},
        "model": {"width_m": 0.6, "x_m": 3.0},
        "analysis": {"incident": "wave"},
    },
    probes(wave=(2.5, 0.0)),
    stated(**dict.fromkeys(_ABSENT, 0)),
    stated_of_sensors(gain_drift=0, zero_drift=0, delay_s=0),
    hidden(stream_function=True, beach_reflection=0, non_linearity=0),
    hidden(wave_scatter=5e-4, run_scatter=5e-4, calibration_scatter=2e-4, reference_error=2e-4),
)
OWC = merged(
    FLUME,
    probes(level=(3.0, 0.0)),
    {"channel": [{"name": "p", "kind": "pressure", "limits": [-1000, 1000]}]},
    chamber(pressure=["p"], level=["level"], area_m2=0.168),
    chamber(orifice_area_m2=0.00112, discharge_coefficient=0.64),
)
FORCE = {"channel": [{"name": "force", "kind": "force", "limits": [-400, 400]}]}
FLOAT = FORCE | {
    "channel": [*FORCE["channel"], {"name": "stroke", "kind": "displacement", "x_m": 3.0}],
    "take_off": [{"name": "float", "kind": "linear", "effort": "force", "motion": "stroke"}],
}
ROW = row(1.75, 2.2)
LONG_ROW_M = 0.9, 1.4, 1.75, 2.2  # enough probes to part bound from free harmonics
_ARRAY = [(4.5, 0.24), (5.3, -0.47), (4.85, 0.57), (5.09, 0.11), (4.57, 0.04), (5.03, -0.58)]
ARRAY = merged(
    probes(**{f"a{number}": place for number, place in enumerate(_ARRAY)}),
    {"tank": {"depth_m": 1.0}, "analysis": {"array": [f"a{n}" for n in range(len(_ARRAY))]}},
)
