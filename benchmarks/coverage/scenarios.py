"""The scenarios. A name ends in how an effect's size is known: stated, measured or unstated."""

from dataclasses import replace

from benchmarks.coverage.campaigns import Scenario
from benchmarks.coverage.rigs import (
    ARRAY,
    FLOAT,
    FLUME,
    FORCE,
    LONG_ROW_M,
    OWC,
    OWC_POWER,
    ROW,
    chamber,
    hidden,
    merged,
    probes,
    row,
    stated,
    stated_of_sensors,
)
from processing.results import catalogue
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    MAX,
    POWER,
    POWER_BY_LEVEL,
    REFLECTION,
    WAVE_POWER,
)

SCENARIOS = {}


def add(name, base, *changes, **options):
    """Add and return a scenario: `base`, with these changes to its rig and to its other fields."""
    options.setdefault("wanted", None if name.endswith("unstated") else base.wanted or (93, 99))
    SCENARIOS[name] = replace(base, rig=merged(base.rig, *changes), **options)
    return SCENARIOS[name]


def effect(name, base, words, flaw, tolerances, **options):
    """Add an effect with its size stated and unstated. Return the latter, to be measured."""
    add(f"{name}-stated", base, flaw, tolerances, words=words, **options)
    return add(f"{name}-unstated", base, flaw, _removal(tolerances), words=words, **options)


def _removal(change):
    return {key: _removal(new) if isinstance(new, dict) else None for key, new in change.items()}


# A clean tank, with the simulator's usual scatter and sensors. Its median U95 should stay within
# a tenth of what it was with no real tank's effect in the budget: 0.92, 1.85, 2.03 and 1.72 %.
REGULAR = Scenario()
USUAL = {"simulator": None}, hidden(stream_function=True, beach_reflection=0)
add("clean", REGULAR, *USUAL, hidden(beach_reflection=0.05), stated(beach_reflection=0.05))

# Scatter, calibrations and tolerances.
PROPAGATION = Scenario(
    results=(INCIDENT_HEIGHT, OWC_POWER, POWER_BY_LEVEL.of("owc"), CAPTURE_WIDTH_RATIO),
    compares_methods=True,
)
SCATTER = add("scatter", PROPAGATION, hidden(wave_scatter=0.02, run_scatter=0.02))
add("half-scatter", SCATTER, hidden(run_scatter=0.01))
add("paired", SCATTER, runs_without_model=3)
add("gain", PROPAGATION, hidden(calibration_scatter=0.02))
add("reference", PROPAGATION, hidden(reference_error=0.02))
add("non-linearity", PROPAGATION, hidden(non_linearity=0.03), wanted=(93, 100))
add(
    "tolerances",
    PROPAGATION,
    hidden(discharge_error=0.02, orifice_area_error=0.01, area_error=0.01, depth_error_m=0.003),
    hidden(reference_error=0.005),
    stated(discharge_coefficient={"u": "2 %"}, orifice_area_m2={"u": "1 %"}),
    stated(area_m2={"u": "1 %"}, depth_m={"u": 0.003}),
)

# Each of a real tank's effects alone, among the usual scatter and sensors.
TANK = Scenario(merged(OWC, *USUAL))
SHORT = merged({"tank": {"length_m": 7.0}}, hidden(beach_reflection=0.1, beach_position_m=0.75))
BEACH = effect("beach", TANK, ("beach",), SHORT, stated(beach_reflection=0.1))
add("beach-measured", BEACH, ROW, runs_without_model=3)
# Here the reflection returns in mid-run, and shows itself by the change that it makes.
add("beach-returning-measured", BEACH, {"tank": {"length_m": 16.0}}, seconds=45)

MODEL = effect(
    "model", TANK, ("from the model",), hidden(model_reflection=0.2), stated(model_reflection=0.2)
)
ABSORBING = hidden(paddle_reflection=0), stated(paddle_reflection=0)
add("model-row-measured", MODEL, ROW)
add("model-paired-measured", MODEL, *ABSORBING, runs_without_model=3)
NARROW = merged(
    {"tank": {"width_m": 0.6}},
    hidden(model_reflection=0.2, paddle_reflection=0.8),
    stated(paddle_reflection=0.8),
)
PADDLE = effect(
    "paddle", TANK, ("re-reflection",), NARROW, stated(model_reflection=0.2), runs_without_model=3
)
# The re-reflection is a part of the wave that a row finds. Only the ratio is free of it, and only
# where that does not depend on the height: in low waves, with a linear damper.
add(
    "paddle-measured",
    PADDLE,
    ROW,
    chamber(flow="linear", damping_pa_s_m3=15_000),
    chamber(orifice_area_m2=None, discharge_coefficient=None),
    stated(damping_pa_s_m3=0),
    wave="regular:H=0.015,T=1.8",
    runs_without_model=0,
    results=(CAPTURE_WIDTH_RATIO,),
)

STEEP = add("steep-probe-measured", TANK, wave="regular:H=0.08,T=2.2", seconds=40)
add("steep-row-measured", STEEP, ROW)
FREE = add("harmonic-unstated", STEEP, hidden(free_harmonic=0.5), words=("harmonic",))
# The model feels the free harmonic too, by an amount that is only named.
add("harmonic-measured", FREE, row(*LONG_ROW_M), results=(INCIDENT_HEIGHT, WAVE_POWER))

BY_LEVEL = chamber(flow="level", orifice_area_m2=None, discharge_coefficient=None)
OF_POWER = {"results": (OWC_POWER, CAPTURE_WIDTH_RATIO)}
AIR = merged(BY_LEVEL, hidden(air_volume_m3=2.0, sensor_delay_s=0.02))
effect("delay-air", TANK, ("delay",), AIR, stated_of_sensors(delay_s=0.02), **OF_POWER)
effect(
    "delay-spring",
    Scenario(merged(FLUME, FLOAT, *USUAL), (POWER.of("float"), CAPTURE_WIDTH_RATIO)),
    ("delay",),
    hidden(take_off_spring=2.0, sensor_delay_s=0.01),
    stated_of_sensors(delay_s=0.01),
)
add("total-power", TANK, FLOAT, results=(catalogue.TOTAL_POWER, CAPTURE_WIDTH_RATIO))

BEAT = add("beat-measured", TANK, hidden(beat=0.02), seconds=90, words=("beat",))
add("beat-brief-unstated", BEAT, seconds=34)  # less than one beat

VALVED = add("valve-measured", TANK, chamber(direction="inhale"), hidden(valve_loss=0.1))
MOVED = hidden(zero_shift=0.004)  # 1 mm and 10 Pa
ZEROS = stated(sensors={"elevation": {"zero_drift": 0.001}, "pressure": {"zero_drift": 10}})
ZERO = effect("zero", VALVED, ("zero",), MOVED, ZEROS, **OF_POWER)
# Further from the paddle, a run starts with five seconds of still water.
FAR = merged(probes(wave=(7.5, 0.0), level=(8.0, 0.0)), {"model": {"x_m": 8.0}})
add("zero-measured", ZERO, FAR, seconds=38)

ASIDE = merged(probes(wave=(2.5, 2.0)), hidden(wave_uniformity=0.05))
UNEVEN = effect("uneven", TANK, ("uneven", "uniform"), ASIDE, stated(wave_uniformity="5 %"))
add("uneven-measured", UNEVEN, runs_without_model=3)

SLOSH = merged(BY_LEVEL, hidden(sloshing=0.08))
SLOSHING = effect(
    "sloshing", TANK, ("slosh", "surface"), SLOSH, stated(level_surface="8 %"), **OF_POWER
)
SPREAD = {"front": (2.86, -0.1), "back": (3.14, 0.1)}
add("sloshing-measured", SLOSHING, probes(**SPREAD), chamber(level=["level", *SPREAD]))

# Without a level probe, the run cannot show the Cd of each stroke.
UNSEEN = merged(chamber(level=[]), hidden(stroke_difference=0.15))
STROKES = effect("strokes", TANK, ("stroke",), UNSEEN, stated(stroke_difference=0.15), **OF_POWER)
add("strokes-measured", STROKES, chamber(level=["level"]))

OWN_SOURCE = stated(source=[{"name": "Scale effect", "results": ["power"], "u": "3 %"}])
add("own-source-stated", TANK, hidden(power_error=0.03), OWN_SOURCE, **OF_POWER)

# All of them together, each more modest.
ALL = effect(
    "all",
    replace(TANK, rig=merged(TANK.rig, OWN_SOURCE), seconds=90),
    ("reflection", "harmonic", "delay", "beat", "zero", "uneven", "uniform", "slosh", "stroke"),
    merged(
        SHORT,
        probes(wave=(2.5, 2.0)),
        hidden(beach_reflection=0.05, model_reflection=0.05, paddle_reflection=0.3),
        hidden(free_harmonic=0.2, beat=0.01, wave_uniformity=0.03, power_error=0.03),
        hidden(air_volume_m3=0.5, sensor_delay_s=0.005, zero_shift=0.004),
        hidden(sloshing=0.03, stroke_difference=0.05),
    ),
    merged(
        ZEROS,
        stated_of_sensors(delay_s=0.005),
        stated(beach_reflection=0.05, model_reflection=0.05, wave_uniformity="3 %"),
        stated(level_surface="3 %", stroke_difference=0.05),
    ),
)
# The paddle absorbs here: a row would rightly count its re-reflection as incident wave.
add("all-measured", ALL, row(*LONG_ROW_M, y_m=2.0), *ABSORBING, runs_without_model=3)

# Seas.
SLOW = {"acquisition": {"rate_hz": 20}}
OF_A_SEA = (INCIDENT_HEIGHT, catalogue.PERIOD, WAVE_POWER, OWC_POWER, CAPTURE_WIDTH_RATIO)
ALL_FREQUENCIES = {"analysis": {"band_hz": [0.1, 10]}}  # as the truth has them
SEA = add(
    "sea", TANK, SLOW, ALL_FREQUENCIES, wave="jonswap:Hs=0.05,Tp=1.5", seconds=300, results=OF_A_SEA
)
LOOPED = add(
    "sea-looped",
    SEA,
    wave="jonswap:Hs=0.05,Tp=1.5,repeat=128",
    seconds=160,
    results=(*OF_A_SEA, MAX.of("p")),
)
OF_REPLAYS = ("sea", "seed", "replay")
add("sea-replays-unstated", SEA, hidden(same_sea=True), words=OF_REPLAYS)
add("sea-looped-replays-unstated", LOOPED, hidden(same_sea=True), words=OF_REPLAYS)
SEA_BEACH = effect(
    "sea-beach", LOOPED, ("beach",), SHORT, stated(beach_reflection=0.1), results=OF_A_SEA
)
add("sea-beach-measured", SEA_BEACH, ROW, runs_without_model=3)

# Reflection coefficients, from a row of probes with no other channel.
BARE = Scenario(merged(FLUME, ROW, *USUAL), (REFLECTION, INCIDENT_HEIGHT))
add("reflection-model", BARE, hidden(model_reflection=0.3), stated(model_reflection=None))
EMPTY = add(
    "reflection-beach",
    BARE,
    SHORT,
    stated(beach_reflection=None),
    runs_with_model=0,
    runs_without_model=3,
)
add("reflection-sea", EMPTY, SLOW, wave=LOOPED.wave, seconds=LOOPED.seconds)
add(
    "reflection-bound-waves",
    EMPTY,
    SLOW,
    hidden(bound_waves=True, beach_reflection=0.05),
    wave="jonswap:Hs=0.08,Tp=2.2,repeat=192",
    seconds=230,
    results=(REFLECTION,),
    words=("bound",),
)

# Directions, decays, events and steady runs.
add(
    "direction",
    Scenario(merged(FLUME, ARRAY, SLOW, *USUAL)),
    wave="jonswap:Hs=0.08,Tp=1.4,dir=20,s=25,repeat=256",
    seconds=285,
    results=(catalogue.DIRECTION, catalogue.ANGULAR_SPREADING),
    words=("method",),
    wanted=None,  # the method's bias has no known size, and is named as missing
)
OF_A_DECAY = (catalogue.NATURAL_PERIOD, catalogue.LINEAR_DAMPING, catalogue.QUADRATIC_DAMPING)
DECAY = add("decay", TANK, wave="decay", seconds=25, results=OF_A_DECAY)
add("decay-noisy", DECAY, hidden(noise=10))

LOADED = Scenario(merged(FLUME, FORCE, *USUAL), (MAX.of("wave"), MAX.of("force")))
FAST = {"acquisition": {"rate_hz": 1000}}  # for the peak of a slam
add("event-focused", LOADED, FAST, wave="focused:A=0.06,Tp=1.5", seconds=32)
add("event-solitary", LOADED, FAST, wave="solitary:H=0.04", seconds=20)
add("event-slam", LOADED, FAST, wave="event", seconds=16, results=(MAX.of("force"),))
add("steady", LOADED, wave="steady", seconds=55, results=(catalogue.MEAN.of("force"),))
