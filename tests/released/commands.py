"""Describes the commands, and the keys of their JSON, as one fact on each line."""

import json
import os
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import click
from nidaqmx.errors import DaqError

from app.cli.main import main
from tests.reference.campaign import ANALYSES, BUDGET, tankdaq

_RESULT_KEYS = {"value", "u_a", "u_b", "u_c", "U95", "dof", "missing"}
_BY_NAME = ("channels", "chambers", "take_offs")
_JSON_TYPES = {bool: "flag", int: "number", float: "number", str: "text", list: "list"}
_JSON_COMMANDS = {
    **{f"analyse({name})": f"analyse {runs}" for name, runs in ANALYSES.items()},
    "analyse(direction-regular)": "analyse array/runs/0003-*",
    "orifice": "orifice flume/runs/000[34]-*",
    "orifice(damping)": "orifice flume/runs/000[34]-* --damping",
    "budget": f"budget {BUDGET} --trials 20000",
    "spacing": "spacing --depth 0.6 --periods 0.9:2.5",
    "calibrate fit": "calibrate fit table.csv --reading 1 --applied 2",
    "record": "record preset --seconds 1 --fast",
}


def command_facts():
    """Return what each command accepts. The tree of commands is the one that `main` runs."""
    with patch.object(click.Command, "main", autospec=True, return_value=0) as run:
        main(["--help"])
    return set(_facts_of(run.call_args.args[0], "tankdaq", None))


def _facts_of(command, name, parent):
    context = click.Context(command, parent, **command.context_settings)
    yield f"{name}: command"
    position, required = 0, []
    for parameter in command.get_params(context):
        spellings = parameter.opts
        if isinstance(parameter, click.Argument):
            position += 1
            spellings = [f"<argument {position}>"]
        if parameter.required:
            required.append(max(spellings, key=len))
        about = parameter.to_info_dict()
        for spelling in spellings:
            yield f"{name} {spelling}: {_parameter_text(about)}"
            for choice in about["type"].get("choices", ()):
                yield f"{name} {spelling}: may be {choice}"
        for opposite in parameter.secondary_opts:
            yield f"{name} {opposite}: opposite of {spellings[0]}"
    # These share a line, because a new parameter that is required breaks every script.
    yield f"{name}: requires {', '.join(sorted(required)) or 'nothing'}"
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            yield from _facts_of(command.get_command(context, child), f"{name} {child}", context)


def _parameter_text(about):
    kind = about["type"]
    if about.get("is_flag"):
        return f"flag, {'on' if about['default'] else 'off'} by default"
    parts = [kind["name"]]
    parts += [f"{end} {kind[end]}" for end in ("min", "max") if kind.get(end) is not None]
    if kind.get("case_sensitive") is False:
        parts.append("in any case")
    if about["nargs"] != 1:
        parts.append(f"{'several' if about['nargs'] < 0 else about['nargs']} values")
    if about["multiple"]:
        parts.append("repeatable")
    parts.append("no default" if about["default"] is None else f"default {about['default']!r}")
    return ", ".join(parts)


def json_facts(folder):
    """Return the keys that each command prints for the recorded campaigns, with their types."""
    with chdir(folder), patch.dict(os.environ, TANKDAQ_HOME=str(folder / "home")):
        Path("table.csv").write_text("V,force [N]\n0,0\n1,10.1\n2,19.9\n3,30\n", encoding="utf-8")
        printed = {name: tankdaq(f"{line} --json") for name, line in _JSON_COMMANDS.items()}
        printed["record"] = [line for line in printed["record"].splitlines() if line[0] == "{"][-1]
        printed["devices"] = _devices()
    return {
        fact
        for name, text in printed.items()
        for fact in _keys_of(json.JSONDecoder().raw_decode(text)[0], f"{name} ")
    }


def _devices():
    """Return the JSON for a made-up card that tells little, and that cannot be opened."""
    devices = MagicMock(device_names=["Dev1"])
    devices.__getitem__.return_value = SimpleNamespace(
        product_type="PCI-6254",
        serial_num=1,
        ai_physical_chans=[SimpleNamespace(name="Dev1/ai0")],
        ai_meas_types=[SimpleNamespace(name="VOLTAGE")],
    )
    with (
        patch("nidaqmx.system.System.local", return_value=SimpleNamespace(devices=devices)),
        patch("nidaqmx.Task", side_effect=DaqError("It is reserved.", -50103)),
    ):
        return tankdaq("devices --self-test --json", status=1)


def _keys_of(value, path):
    yield f"{path}: any"
    if isinstance(value, dict):
        is_result = value.keys() >= _RESULT_KEYS
        yield f"{path}: {'result' if is_result else 'object'}"
        for key, part in value.items():
            # The types within a result are the same everywhere, so the periods' stand for all.
            if not (is_result and key in _RESULT_KEYS) or path.endswith(" .period_s"):
                yield from _keys_of(part, f"{path}.{'*' if path.endswith(_BY_NAME) else key}")
    elif value is not None:
        yield f"{path}: {_JSON_TYPES[type(value)]}"
        for part in value if isinstance(value, list) else ():
            yield from _keys_of(part, f"{path}[]")
