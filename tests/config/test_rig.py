import tomllib
from pathlib import Path

import pytest

from config.errors import InputError
from config.rig import load_rig, parse_rig, preset_text, with_settings
from config.wave import parse_wave


def test_the_preset_follows_the_published_experiment():
    rig = parse_rig(preset_text())
    (chamber,) = rig.chambers
    assert (rig.acquisition.rate_hz, rig.tank.depth_m, rig.model.scale) == (200, 0.333, 30)
    assert (len(chamber.level), len(chamber.pressure), len(rig.balances)) == (6, 3, 1)
    assert chamber.area_m2 / chamber.orifice_area_m2 == pytest.approx(150)


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("depth_m =", "depth =", ["tank", "'depth'", "depth_m"]),
        ("[tank]", "[tnak]", ["tnak", "tank"]),
        ('unit = "mm"', 'unit = "furlongz"', ["wp_incident", "furlongz", "mm"]),
        ('unit = "Pa"', 'unit = "mm"', ["p1", "pressure", "kPa"]),
        ("depth_m = 0.333", "depth_m = -1", ["depth_m", "greater than 0"]),
        ("depth_m = 0.333", "depth_m = nan", ["depth_m", "finite"]),
        ("depth_m = 0.333", "depth_m = 0,333", ["line", "decimal point"]),
        ('"p1", "p2"', '"p9", "p2"', ["owc", "p9"]),
        ('"p1", "p2"', '"fx", "p2"', ["fx", "pressure"]),
        ('name = "owc2"', 'name = "owc1"', ["two channels", "owc1"]),
        ('direction = "both"', 'direction = "up"', ["direction", "inhale"]),
        ("format_version = 1", "format_version = 9", ["newer", "Update"]),
    ],
)
def test_a_mistake_is_named_with_its_place_and_fix(tmp_path, right, wrong, words):
    path = tmp_path / "my rig.toml"
    path.write_text(preset_text().replace(right, wrong, 1), encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        load_rig(path)
    assert all(word in str(refusal.value) for word in ["my rig.toml", *words]), refusal.value


def test_settings_change_values_and_keep_comments():
    text = with_settings(preset_text(), {"chamber.owc.direction": "inhale", "tank.width_m": None})
    assert parse_rig(text).chambers[0].direction == "inhale"
    assert parse_rig(text).tank.width_m is None
    assert "from the wavemaker to the beach" in text
    with pytest.raises(InputError, match="no setting"):
        with_settings(text, {"chamber.other.area_m2": 1})


def test_a_wave_is_read_as_typed_and_written_back():
    wave = parse_wave(" Regular: h=0,06, T=1,8")
    assert (str(wave), wave.label, wave.kind) == ("regular:H=0.06,T=1.8", "H060-T180", "regular")
    sea = "jonswap:Hs=0.08,Tp=1.8,s=20+bretschneider:Hs=0.04,Tp=2.5,dir=-30"
    assert (str(parse_wave(sea)), parse_wave(sea).kind) == (sea, "irregular")


@pytest.mark.parametrize("text", ["square:H=1", "regular:H=0.06", "regular:H=x,T=1", "regular:Q=1"])
def test_a_wrong_wave_is_refused_with_an_example(text):
    with pytest.raises(InputError, match="Write it like"):
        parse_wave(text)


def test_a_rig_of_format_1_opens_whole():
    path = Path(__file__).parents[1] / "samples" / "rig-v1.toml"
    rig = load_rig(path)
    assert (rig.format_version, len(rig.channels), rig.tank.depth_m) == (1, 17, 0.333)
    assert (rig.chambers[0].orifice_area_m2, rig.channel("p1").limits) == (0.00112, (-2000, 2000))
    stated = tomllib.loads(path.read_text(encoding="utf-8"))
    kept = rig.model_dump(by_alias=True, exclude_unset=True)
    assert {name: len(part) for name, part in kept.items() if name != "format_version"} == {
        name: len(part) for name, part in stated.items() if name != "format_version"
    }


def test_a_copy_with_other_channels_has_their_names():
    rig = parse_rig(preset_text())
    assert rig.index("wp_phase") == 1
    fewer = rig.model_copy(update={"inputs": rig.inputs[1:]})
    assert (fewer.index("wp_phase"), fewer.names) == (0, rig.names[1:])
    assert rig == rig.model_copy()
