import math

import pytest

from config.rig import parse_rig, preset_text, with_settings
from config.wave import parse_wave
from processing.campaign.limits import breaking_height_m, usual_length_s, wave_warnings

G = 9.80665


def warned(wave, length_s=None, **settings):
    dotted = {key.replace("__", "."): value for key, value in settings.items()}
    rig, target = parse_rig(with_settings(preset_text(), dotted)), parse_wave(wave)
    found = wave_warnings(target, length_s or usual_length_s(target, rig), rig)
    return [warning.partition(":")[0] for warning in found]


def test_waves_break_at_a_seventh_of_their_length_or_at_078_of_the_depth():
    assert breaking_height_m(2.0, 500.0, G) == pytest.approx(0.142 * G * 2.0**2 / (2 * math.pi))
    assert breaking_height_m(30.0, 0.5, G) == pytest.approx(0.39)


@pytest.mark.parametrize(
    "wave", ["regular:H=0.06,T=1.8", "jonswap:Hs=0.08,Tp=1.8,repeat=128", "decay", "still"]
)
def test_an_ordinary_run_of_the_usual_length_has_no_warning(wave):
    assert warned(wave) == []


def test_each_doubt_is_warned_of():
    assert warned("regular:H=0.2,T=0.8") == ["Would break"]
    assert warned("regular:H=0.2,T=0.8", tank__depth_m=None) == ["Would break"]
    assert warned("jonswap:Hs=0.18,Tp=1.8") == ["Highest waves would break"]
    assert warned("regular:H=0.06,T=1.8", 18) == ["Too short"]
    assert warned("regular:H=0.06,T=1.8", acquisition__rate_hz=11) == ["Sample rate too low"]
    assert warned("regular:H=0.06,T=1.8", acquisition__rate_hz=12) == []
    assert warned("regular:H=0.06,T=1.8", tank__length_m=15) == ["Early reflection"]


def test_a_sea_lasts_half_an_hour_at_full_scale():
    assert warned("jonswap:Hs=0.04,Tp=1.2", 1800 / math.sqrt(30) - 10) == ["Too short"]
    assert warned("jonswap:Hs=0.04,Tp=1.2", 1800 / math.sqrt(30) - 10, model__scale=None) == []


def test_a_repeating_sea_is_recorded_for_a_whole_repeat():
    length_s = usual_length_s(
        parse_wave("jonswap:Hs=0.08,Tp=1.8,repeat=512"), parse_rig(preset_text())
    )
    assert 512 + 10 < length_s < 512 + 30
