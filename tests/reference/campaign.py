"""Records three small seeded campaigns, and collects what the commands say about them."""

import io
import os
import shlex
import shutil
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from filelock import FileLock

from app.cli.main import main
from config.rig import parse_rig
from daq.campaign import Campaign
from daq.sources.simulated import bench

HERE = Path(__file__).parent
BUDGET = shlex.quote(str(HERE.parent / "samples" / "budget-v1.toml"))

# The runs are numbered in this order: 1 to 8 regular, 9 to 12 seas, and 13 and 14 decays.
# A sea holds three of its repeats. With two, both are equally typical, and rounding decides
# which of them gives the Type B uncertainty.
FLUME_PLAN = """\
name,wave,height [m],period [s],model,repeats,length [s],repeat time [s]
E1,regular,0.06,1.4,no,2,36,
R1,regular,0.06,1.4,yes,3,36,
R2,regular,0.06,2.0,yes,2,42,
R3,regular,0.09,1.7,yes,1,40,
S0,jonswap,0.06,1.6,no,1,160,40
S1,jonswap,0.06,1.6,yes,3,160,40
D1,decay,,,yes,2,30,
"""
TWO_SYSTEMS = (
    "jonswap:Hs=0.06,Tp=1.5,dir=15,s=80,repeat=128+jonswap:Hs=0.05,Tp=2,dir=-15,s=80,repeat=128"
)
ARRAY_PLAN = f"""\
wave,model,length [s]
"{TWO_SYSTEMS}",no,240
"jonswap:Hs=0.06,Tp=1.5,dir=-20,s=40",no,300
"regular:H=0.06,T=1.8,dir=20",no,36
"""
PRESET_PLAN = "height [m],period [s],length [s]\n0.06,1.8,36\n"

# Each of these is analysed as JSON and as text.
ANALYSES = {
    "regular-paired": "flume/runs/000[1-5]-*",
    "sea-paired": "flume/runs/0009-* flume/runs/001[0-2]-*",
    "decay-repeats": "flume/runs/001[34]-*",
    "direction-two-systems": "array/runs/0001-*",
}
# The name of each output, with the command that prints it.
PRINTED = {
    **{f"analyse-{name}.json": f"analyse {runs} --json" for name, runs in ANALYSES.items()},
    **{f"analyse-{name}.txt": f"analyse {runs}" for name, runs in ANALYSES.items()},
    "analyse-regular-paired.txt": f"analyse {ANALYSES['regular-paired']} --budget",
    "analyse-regular-single.json": "analyse flume/runs/0008-* --json",
    "analyse-preset.txt": "analyse preset/runs/0001-*",
    "analyse-regular-window.txt": "analyse flume/runs/000[67]-* --window 14:38",
    "analyse-sea-single.txt": "analyse flume/runs/0010-*",
    "analyse-direction-likelihood.txt": "analyse array/runs/0002-*",
    "analyse-direction-regular.txt": "analyse array/runs/0003-*",
    "orifice.json": "orifice flume/runs/000[3-8]-* --json",
    "orifice.txt": "orifice flume/runs/000[3-8]-*",
    "orifice-damping.json": "orifice flume/runs/000[3-8]-* --damping --json",
    "budget.json": f"budget {BUDGET} --trials 20000 --json",
    "budget.txt": f"budget {BUDGET} --trials 20000",
    "budget-study.txt": "budget --study --trials 20000",
    "spacing.json": "spacing --depth 0.6 --periods 0.9:2.5 --json",
    "spacing.txt": "spacing --depth 0.6 --periods 0.9:2.5 --probes 4 --span 2",
    "plan-progress.txt": "plan flume",
    "plan-preset.txt": "plan preset --preset ittc-irregular --repeats 1 --dry-run",
    "plan-written.txt": "plan planned --heights 1.8,2.4 --periods 8:12:2 --full-scale "
    "--model both --factor ballast=light,heavy --repeats 2 --pause 120",
}
# The name of each export, with its arguments.
EXPORTED = {
    "export-samples.csv": "flume/runs/0003-* --window 20:20.2",
    "export-waves.csv": "flume/runs/0003-* --what waves --window 14:24",
    "export-phase.csv": "array/runs/0003-* --what phase",
    "export-sea.csv": "flume/runs/0010-* --what waves --window 40:80",
    "export-decay.csv": "flume/runs/0013-* --what waves",
}
REPORTED = {"report": "", "full": "--full-scale"}


def tankdaq(line, status=0):
    """Run a command in this process, and return its stdout followed by its stderr."""
    words = [
        str(match)
        for word in shlex.split(line)
        for match in (sorted(Path().glob(word)) if "*" in word else [word])
    ]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        found = main(words)
    assert found == status, f"tankdaq {line}\n{err.getvalue()}"
    return out.getvalue() + err.getvalue()


def record(folder):
    """Make the campaigns in an empty folder, and record their runs."""
    with chdir(folder), patch.dict(os.environ, TANKDAQ_HOME=str(folder / "home")):
        _calibrate("flume")
        _calibrate("array")
        tankdaq("init preset")
        plans = {"flume": FLUME_PLAN, "array": ARRAY_PLAN, "preset": PRESET_PLAN}
        for seed, (name, plan) in enumerate(plans.items(), 1):
            Path(name, "plan.csv").write_text(plan, encoding="utf-8")
            tankdaq(f"run-plan {name} --fast --seed {seed}")


def copy_of_recordings(tmp_path_factory):
    """Return a new copy of the campaigns, which are recorded once for all of pytest's workers."""
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "recordings"
    with FileLock(shared.with_suffix(".lock")):
        if not shared.exists():
            draft = tmp_path_factory.mktemp("draft")
            record(draft)
            draft.rename(shared)
    return shutil.copytree(shared, tmp_path_factory.mktemp("campaigns"), dirs_exist_ok=True)


def _calibrate(name):
    """Do as the manual does for a rig of one's own, since no command calibrates the simulator."""
    text = (HERE / f"{name}.toml").read_text(encoding="utf-8")
    Path(name, "runs").mkdir(parents=True)
    campaign = Campaign(Path(name))
    campaign.rig_path.write_text(text, encoding="utf-8")
    for calibration in bench.calibrate(parse_rig(text)):
        campaign.calibrations.add(calibration)
    campaign.calibrations.add_zero(bench.take_zero(parse_rig(text)))


def outputs(folder):
    """Return the text of every output for the recorded campaigns, by its name."""
    with chdir(folder), patch.dict(os.environ, TANKDAQ_HOME=str(folder / "home")):
        tankdaq("init planned")
        found = {name: tankdaq(line) for name, line in PRINTED.items()}
        found["plan-written.csv"] = _read(Path("planned/plan.csv"))
        for name, arguments in EXPORTED.items():
            tankdaq(f"export {arguments} -o {name}")
            found[name] = _read(Path(name))
        for name, options in REPORTED.items():
            found[f"{name}.txt"] = tankdaq(f"report flume -o flume/reports/{name}.html {options}")
        return found | {path.name: _read(path) for path in Path("flume/reports").iterdir()}


def _read(path):
    return path.read_text(encoding="utf-8")
