import pytest

from config.errors import InputError
from config.wave import parse_wave


@pytest.mark.parametrize(
    ("text", "kind", "label"),
    [
        ("focused:A=0.06,Tp=1.8", "event", "focused060-Tp180"),
        ("focused:A=0.06,Tp=1.8,x=0,gamma=1", "event", "focused060-Tp180"),
        ("solitary:H=0.04", "event", "solitary040"),
        ("event", "event", "event"),
        ("steady", "steady", "steady"),
        ("still", None, "still"),
    ],
)
def test_a_target_is_written_as_it_was_read(text, kind, label):
    wave = parse_wave(text)
    assert (str(wave), wave.kind, wave.label) == (text, kind, label)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("focused:A=0.06", "has no Tp. Write it like focused:A"),
        ("solitary:H=0.04,T=2", "takes H, not 'T'"),
        ("solitary:H=0.04+regular:H=0.06,T=1.8", "Give it alone"),
        ("steady:U=0.4", "takes no settings"),
    ],
)
def test_a_wrong_target_is_told_how_to_be_written(text, message):
    with pytest.raises(InputError, match=message):
        parse_wave(text)
