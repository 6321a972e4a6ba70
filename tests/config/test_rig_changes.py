import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.rig import with_settings
from config.rig.file import Place, with_table, with_value, without_table

TEXT = '''# The flume
[facility]
name = """two
[[channel]]
# lines"""

# Probes
[[channel]]
name = "a"  # by the wall
limits = [
  [1],
]

# Far end
[[ channel ]]
name = "b"

# Measured in May
[tank]
depth_m = 0.5  # at the paddle

  [[channel]]
  name = "c"
# The end'''
INLINE = 'tank.depth_m = 0.5\nchannel = [{name = "a"}, {name = "b"}, {name = "c"}]  # three\n'


def test_a_change_touches_only_its_own_lines():
    changed = with_settings(TEXT, {"tank.depth_m": 0.6, "channel.b.x_m": 2, "model.scale": 30})
    expected = TEXT.replace("0.5", "0.6").replace('"b"\n', '"b"\nx_m = 2\n')
    assert changed == f"{expected}\n\n[model]\nscale = 30\n"


def test_removing_a_table_keeps_the_comments_round_it():
    changed = without_table(TEXT, Place("channel", 1))
    assert changed == TEXT.replace('[[ channel ]]\nname = "b"\n\n', "") + "\n"


@pytest.mark.parametrize("text", [TEXT, TEXT.replace("\n", "\r\n"), INLINE])
@given(
    steps=st.lists(
        st.tuples(st.sampled_from("+-=t"), st.integers(0, 9), st.text() | st.none()), max_size=5
    )
)
def test_changes_mean_what_they_would_to_a_dictionary(text, steps):
    expected = tomllib.loads(text)
    for action, number, value in steps:
        channels = expected["channel"]
        place = Place("channel", number % len(channels))
        if action == "+":
            text = with_table(text, "channel", {"name": value or ""})
            channels.append({"name": value or ""})
        elif action == "-" and len(channels) > 1:
            text = without_table(text, place)
            del channels[place.index]
        else:
            table = expected["tank"] if action == "t" else channels[place.index]
            text = with_value(text, Place("tank") if action == "t" else place, "note", value)
            table.pop("note", None)
            table |= {} if value is None else {"note": value}
        assert tomllib.loads(text) == expected
