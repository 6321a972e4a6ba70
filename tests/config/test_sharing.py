import pytest

from config.rig import parse_rig, preset_text
from config.rig.sharing import shared_sensors

KINDS = {"a": "elevation", "b": "elevation", "p": "pressure", "q": "pressure", "f": "force"}
KINDS |= {"g": "force", "x": "displacement", "m": "moment", "flow": "flow"}
CHANNELS = ", ".join(f'{{name = "{name}", kind = "{kind}"}}' for name, kind in KINDS.items())


def shared(text):
    return shared_sensors(parse_rig(f"channel = [{CHANNELS}]\n{text}"))


def take_offs(first, second):
    return f"""take_off = [{{name = "t", kind = "linear", effort = "{first}", motion = "x"}},
        {{name = "u", kind = "linear", effort = "{second}", motion = "x"}}]"""


@pytest.mark.parametrize(
    ("text", "channels"),
    [
        ('chamber = [{name = "c", pressure = ["p", "q"]}, {name = "d", pressure = ["q"]}]', "q"),
        ('chamber = [{name = "c", level = ["a"]}, {name = "d", level = ["b", "a"]}]', "a"),
        ('chamber = [{name = "c", level = ["a", "b", "a"]}]', "a"),
        ('chamber = [{name = "c", level = ["a"]}]\nanalysis.incident = "a"', "a"),
        ('chamber = [{name = "c", level = ["b"]}]\nanalysis.reflection = ["a", "b"]', "b"),
        ('balance = [{name = "s", channels = ["f", "g", "f", "m", "m", "m"]}]', "fm"),
        (take_offs("f", "f"), "x"),
        (
            'chamber = [{name = "c", pressure = ["p"]}]\n'
            'take_off = [{name = "t", kind = "hydraulic", effort = "p", motion = "flow"}]',
            "p",
        ),
        (take_offs("f", "g"), ""),
        ('chamber = [{name = "c", level = ["a"]}]\nanalysis.phase_reference = "a"', ""),
    ],
)
def test_a_sensor_that_counts_twice_is_named(text, channels):
    found = shared(text)
    assert [each.channel for each in found] == list(channels)
    assert all(f"'{each.channel}'" in each.warning for each in found)


def test_the_preset_shares_nothing():
    assert shared_sensors(parse_rig(preset_text())) == []
