import pytest

from config.errors import InputError
from config.rig import load_rig
from config.text import parse_number

RIG = '# Bassin à houle\n[[channel]]\nname = "θ"\nkind = "angle"\nunit = "°"\n'


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_rig_opens_however_notepad_saved_it(tmp_path, encoding, end):
    (tmp_path / "rig.toml").write_bytes(RIG.replace("\n", end).encode(encoding, "replace"))
    assert load_rig(tmp_path / "rig.toml").channels[0].unit == "°"


def test_a_folder_is_no_file(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        load_rig(tmp_path)


def test_typed_numbers():
    assert parse_number(" −1,5 ", "It") == -1.5
    for text in ("", "nan", "1_0", "1.5 m"):
        with pytest.raises(InputError, match="not a number"):
            parse_number(text, "It")


def test_one_stray_byte_does_not_spoil_the_rest(tmp_path):
    (tmp_path / "rig.toml").write_bytes(b"# \xff\n" + RIG.encode())
    assert load_rig(tmp_path / "rig.toml").names == ["θ"]


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("x_m = 0,5", "decimal point"),
        ("x_m = 0.5 m", "no unit"),
        ("x_m\u00a0= 1", "special space"),
        ("input = “Dev1/ai0”", "curly quotes"),
    ],
)
def test_a_slip_in_a_rig_is_quoted_with_its_fix(tmp_path, line, fix):
    (tmp_path / "rig.toml").write_text(f"{RIG}{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 6.*{line}.*{fix}"):
        load_rig(tmp_path / "rig.toml")
