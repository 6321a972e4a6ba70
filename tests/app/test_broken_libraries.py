"""A library that does not import is the installation's fault, and never the user's."""

import sys

import numpy as np
import pytest
from scipy.io import savemat

from app.log import explain
from app.workflows.campaign.digest import skipped_for
from config import units
from config.errors import InputError, library_fault

# A library built for another NumPy raises ValueError, and one whose DLL is missing, OSError.
BREAKAGES = ["import no_such_module", "raise TypeError", "raise ValueError", "raise OSError"]


@pytest.fixture(params=BREAKAGES)
def spoil(request, tmp_path, monkeypatch):
    def spoil_library(name):
        (tmp_path / f"{name}.py").write_text(request.param, encoding="ascii")
        monkeypatch.syspath_prepend(tmp_path)
        for loaded in [key for key in sys.modules if key.partition(".")[0] == name]:
            monkeypatch.delitem(sys.modules, loaded)
        units._registry.cache_clear()
        units.read_unit.cache_clear()

    return spoil_library


@pytest.mark.parametrize(
    ("library", "name"),
    [("pint", "a.csv"), ("scipy", "a.mat"), ("openpyxl", "a.xlsx"), ("nptdms", "a.tdms")],
)
def test_the_library_is_blamed_and_not_the_file(library, name, spoil, tankdaq, tmp_path):
    (tmp_path / "a.csv").write_text("time,wp\n0,1\n0.1,2\n0.2,3\n", encoding="ascii")
    savemat(tmp_path / "a.mat", {"wp": np.ones((9, 1))}, format="4")
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04")
    (tmp_path / "a.tdms").write_bytes(b"TDSm")
    rig, unit = tmp_path / "rig.toml", "dm" if library == "pint" else "m"
    rig.write_text(f'[[channel]]\nname = "wp"\nkind = "elevation"\nunit = "{unit}"', "ascii")
    spoil(library)
    outcome = tankdaq("import", tmp_path / name, "--rig", rig, "-o", tmp_path / "run.h5")
    assert outcome.status == 1
    assert outcome.err.startswith(f"tankdaq: The library {library} does not load")


def test_a_refusal_that_a_library_caused_is_explained_by_it(spoil):
    spoil("xlrd")
    refusal = InputError("The file is damaged.")
    with pytest.raises(Exception) as caught:  # noqa: PT011 - it may be anything
        import xlrd  # noqa: F401
    refusal.__cause__ = caught.value
    assert explain(refusal).startswith("The library xlrd does not load")
    assert skipped_for("0001", caught.value).reason == explain(refusal)


def test_a_library_that_refuses_its_input_is_not_blamed():
    with pytest.raises(ValueError, match="is not a unit") as caught:
        units.read_unit("dmm", "elevation")
    assert library_fault(caught.value) is None
