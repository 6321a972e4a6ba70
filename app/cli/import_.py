"""`tankdaq import`."""

from pathlib import Path

import click

from daq.importing import ImportOptions, import_file

_PATH = click.Path(path_type=Path)


@click.command("import")
@click.argument("file", type=_PATH)
@click.option("-o", "--output", type=_PATH, required=True)
@click.option("--rig", type=_PATH)
@click.option("--zero", type=_PATH)
@click.option("--rate", type=float)
def command(
    file: Path, output: Path, rig: Path | None, zero: Path | None, rate: float | None
) -> None:
    """Turn another program's FILE into a run."""
    import_file(file, output, ImportOptions(rig, zero, rate))
