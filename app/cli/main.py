"""The entry point. Sub-commands are imported only when run, so that `--help` is instant."""

import glob
import importlib
import io
import os
import sys

import click

from app.cli.loading import collector_paused
from config.errors import TankdaqError, library_fault, shortened
from config.text import new_encoding_warnings
from config.version import VERSION

# For each command: the module of this package that holds its click `command`, and its summary.
_COMMANDS = {
    "window": ("window", "Open the window on a campaign or a run (the default)."),
    "init": ("campaign.init", "Make a campaign: simulated, calibrated and ready to record."),
    "devices": ("measuring.devices", "List the NI cards found, and test them."),
    "calibrate": ("measuring.calibrate", "Fit a calibration table, and keep calibrations."),
    "record": ("measuring.record", "Record one run."),
    "recover": ("measuring.recover", "Rebuild interrupted runs."),
    "import": ("analysis.import_", "Turn another program's file into a run."),
    "attach": ("analysis.attach", "Join another logger's file to a run."),
    "export": ("analysis.export", "Write a run in engineering units: CSV, MATLAB or HDF5."),
    "analyse": ("analysis.analyse", "Give the results of a run, or of repeats."),
    "extremes": ("analysis.extremes", "Give a channel's extreme and fatigue loads in a storm."),
    "amend": ("analysis.amend", "Correct saved runs: target, model, rig values, zero or kind."),
    "reject": ("analysis.reject", "Leave a run or a wave out of the results, or undo that."),
    "orifice": ("analysis.orifice", "Fit a chamber's discharge coefficient or damping in situ."),
    "delay": ("analysis.delay", "Measure the delay between two sensors, from a step or a tap."),
    "budget": ("analysis.budget", "Propagate uncertainty through your own equations."),
    "spacing": ("analysis.spacing", "Propose probe spacings for a reflection analysis."),
    "plan": ("campaign.plan", "Write a test plan."),
    "run-plan": ("campaign.run_plan", "Record what is left of a campaign's plan."),
    "response": ("campaign.response", "Give each channel's response, and compare a model's."),
    "wave-calibration": ("campaign.wave_calibration", "Give gain corrections for the wavemaker."),
    "energy": ("campaign.energy", "Give the annual energy at a site, and the best next run."),
    "report": ("campaign.report", "Write a campaign's report and its tables."),
    "backup": ("campaign.backup", "Keep a second copy of a campaign in another folder."),
    "verify": ("campaign.verify", "Check a campaign or its copy for damage, and repair it."),
    "shortcut": ("shortcut", "Put tankdaq on the desktop, to start with no terminal."),
    "demo": ("campaign.demo", "Build a whole simulated campaign, and its report."),
}
# These leave a campaign's files as they are, or see to the backup themselves.
_NO_BACKUP = (
    "window",
    "analyse",
    "extremes",
    "export",
    "budget",
    "spacing",
    "devices",
    "backup",
    "verify",
    "shortcut",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        with collector_paused():
            module = importlib.import_module(f"app.cli.{_COMMANDS[cmd_name][0]}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, text) for name, (_, text) in _COMMANDS.items()])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0] not in _COMMANDS and not args[0].startswith("-")):
            args = ["window", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="tankdaq")
def _tankdaq() -> None:
    """Record, watch and analyse wave tank tests.

    With no command, or with a CAMPAIGN folder or a RUN.h5, the window opens.
    """
    from app.log import start_log
    from config.home import LOG

    start_log()
    context = click.get_current_context()
    words = context.obj
    python = sys.version.split()[0]
    LOG.info("tankdaq %s, Python %s, %s: %s", VERSION, python, sys.platform, words)
    if context.invoked_subcommand not in _NO_BACKUP:
        from app.cli.backups import backing_up

        context.with_resource(backing_up(words))


def main(arguments: list[str] | None = None) -> int:
    """Run the command line. Return 0 on success, 2 for bad input and 1 for a fault."""
    # Our matrices are small, and idle BLAS threads spin on the cores that the recorder needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _prepare_streams()
    if arguments is None and sys.platform == "win32":
        arguments = [found for argument in sys.argv[1:] for found in _expanded(argument)]
    try:
        words = sys.argv[1:] if arguments is None else arguments
        return _tankdaq.main(arguments, "tankdaq", standalone_mode=False, obj=words) or 0
    except click.ClickException as error:
        return _fail(f"{shortened(error.format_message())} See --help.", error.exit_code)
    except click.Abort:
        return _fail("Cancelled.", 1)
    except Exception as error:
        if not library_fault(error):
            if isinstance(error, TankdaqError):
                return _fail(str(error), error.exit_status)
            if isinstance(error, OSError):
                advice = "Check the path, its permissions and the free space."
                return _fail(f"{shortened(str(error))}. {advice}", 1)
        from app.log import log_crash

        return _fail(log_crash(error), 1)
    finally:
        for warning in new_encoding_warnings():
            click.echo(f"Warning: {warning}", err=True)


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # under pythonw, or closed by the shell
            nowhere = os.open(os.devnull, os.O_WRONLY)
            setattr(sys, name, os.fdopen(nowhere, "w", encoding="utf-8", closefd=False))
        elif isinstance(stream, io.TextIOWrapper):
            # A Windows code page lacks some characters; that must not end a command.
            stream.reconfigure(errors="replace")


def _expanded(argument: str) -> list[str]:
    """Expand `~`, `*` and `?`, as Windows does not. Unlike in click, brackets are no wildcards."""
    argument = os.path.expanduser(argument)  # noqa: PTH111 - it may not be a path
    wild = "*" in argument or "?" in argument
    found = glob.glob(argument.replace("[", "[[]")) if wild else []  # noqa: PTH207 - may be absolute
    return sorted(found) or [argument]


def _fail(text: str, status: int) -> int:
    from config.home import LOG

    LOG.error("Exit status %d: %s", status, text)
    click.echo(f"tankdaq: {text}", err=True)
    return status
