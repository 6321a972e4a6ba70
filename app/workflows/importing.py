"""Mapping a file's columns to channels once, and importing its whole folder with that rig."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from config.channel_kinds import ChannelKindName
from config.errors import InputError
from config.rig import parse_rig, with_settings
from config.text import read_text
from daq.campaign import Campaign
from daq.formats.drafts import Progress
from daq.formats.importing import ImportOptions, ImportOutcome, import_files
from daq.formats.importing.mapping import wanted_column
from daq.formats.importing.preview import ImportPreview, preview_file
from daq.formats.tables.headings import find_column
from daq.storage import replace_file, safe_name


@dataclass(frozen=True)
class Assignment:
    """What one column is to become."""

    column: int  # its index
    used: bool
    name: str
    kind: ChannelKindName
    unit: str
    x_m: float | None = None
    was: str | None = None  # its name in the rig that the mapping began from


@dataclass(frozen=True)
class ColumnMapping:
    assignments: tuple[Assignment, ...]
    depth_m: float | None = None
    incident: str | None = None


@dataclass(frozen=True)
class MappingPreview:
    """A file's first rows, and the mapping to begin from."""

    source: Path
    preview: ImportPreview
    mapping: ColumnMapping
    others: tuple[Path, ...]  # the files of its kind beside it
    rig_text: str = ""  # whatever else this holds, such as chambers, is kept
    rig_path: Path | None = None
    note: str = ""


def kept_rig_path(campaign: Campaign, source: Path) -> Path:
    """Return where the campaign keeps the rig for a source's folder, which may be read-only."""
    folder = source.resolve().parent
    tag = zlib.crc32(str(folder).encode(errors="replace"))
    return campaign.folder / "imports" / f"{safe_name(folder.name)}-{tag:08x}.toml"


def preview_mapping(campaign: Campaign, source: Path, options: ImportOptions) -> MappingPreview:
    """Preview a file and map it by `options.rig`, else by a rig kept for or found in its folder."""
    found = [kept_rig_path(campaign, source), source.with_name("rig.toml")]
    note = ""
    for path in [options.rig] if options.rig else filter(Path.is_file, found):
        try:
            text = read_text(path)
            rig = parse_rig(text, str(path))
            return _look(source, preview_file(source, options, rig), text, path)
        except InputError as error:
            note = note or f"The rig {path.name} was not used. {error}"
    preview = preview_file(source, options)
    return replace(_look(source, preview, preview.rig_text or "", None), note=note)


def _look(source: Path, preview: ImportPreview, text: str, path: Path | None) -> MappingPreview:
    rig = parse_rig(text) if text else None
    assignments = {
        index: Assignment(index, rig is None, channel.name, channel.kind, channel.unit or "")
        for index, channel in preview.channels.items()
    }
    headings = [column.heading for column in preview.columns]
    for c in rig.inputs if rig else ():
        index = find_column(headings, wanted_column(headings, c), source.name)
        assignments[index] = Assignment(index, True, c.name, c.kind, c.shown_unit, c.x_m, c.name)
    mapping = ColumnMapping(tuple(assignments[index] for index in sorted(assignments)))
    if rig:
        mapping = replace(mapping, depth_m=rig.tank.depth_m, incident=rig.analysis.incident)
    others = [
        other
        for other in sorted(source.parent.iterdir())
        if other.suffix.lower() == source.suffix.lower() and other != source
        if other.is_file() and not other.name.startswith((".", "~$"))
    ]
    return MappingPreview(source, preview, mapping, tuple(others), text, path)


def mapped_rig(look: MappingPreview, mapping: ColumnMapping, rate_hz: float | None) -> str:
    """Return the mapped rig's text, with its comments kept. Raise InputError if it is invalid."""
    import tomlkit

    if not any(assignment.used for assignment in mapping.assignments):
        raise InputError("No column is ticked. Tick those that are to become channels.")
    document: Any = tomlkit.parse(look.rig_text)
    if "channel" not in document:
        document["channel"] = tomlkit.aot()
    tables = document["channel"]
    places = {table["name"].strip(): place for place, table in enumerate(tables)}
    for one in mapping.assignments:
        if not one.used:
            continue
        if one.was is None:
            inline = not isinstance(tables, tomlkit.items.AoT)
            tables.append(tomlkit.inline_table() if inline else tomlkit.table())
        table = tables[-1 if one.was is None else places[one.was]]
        values = {"name": one.name, "kind": one.kind, "unit": one.unit or None, "x_m": one.x_m}
        for key, value in {**values, "column": look.preview.keys[one.column]}.items():
            if value is None:
                table.pop(key, None)
            elif table.get(key) != value:
                table[key] = value
    dropped = (places[one.was] for one in mapping.assignments if one.was and not one.used)
    for place in sorted(dropped, reverse=True):
        del tables[place]
    settings = {"tank.depth_m": mapping.depth_m, "analysis.incident": mapping.incident}
    changed = {
        k: v for k, v in settings.items() if v is not None or k.partition(".")[0] in document
    }
    if rate_hz:
        changed["acquisition.rate_hz"] = rate_hz
    text = with_settings(tomlkit.dumps(document), changed)
    parse_rig(text, "The mapping")
    return text


def import_into(
    campaign: Campaign,
    sources: Sequence[Path],
    rig_text: str,
    options: ImportOptions,
    progress: Progress,
) -> list[ImportOutcome]:
    """Keep the rig for the files' folder, and import them as runs of the campaign."""
    kept = kept_rig_path(campaign, sources[0])
    replace_file(kept, rig_text.encode())
    # The prefix keeps a name such as 2024-11-03 from being taken for a run's number.
    pairs = [(s, campaign.runs_folder / f"import-{safe_name(s.stem)}.h5") for s in sources]
    return import_files(pairs, replace(options, rig=kept), progress)


def wants_chamber(outcomes: Sequence[ImportOutcome]) -> bool:
    """Return whether the imported runs have a pressure or a level, but nothing to give a power."""
    headers = [outcome.imported.header for outcome in outcomes if outcome.imported]
    return any(
        header.condition.with_model
        and not header.rig.devices
        and any(channel.kind in ("pressure", "elevation") for channel in header.rig.channels)
        for header in headers
    )


def report(outcomes: Sequence[ImportOutcome]) -> tuple[str, list[str]]:
    """Return a one-line summary of an import, and the lines of its refusals and warnings."""
    made = [outcome for outcome in outcomes if outcome.imported]
    problems = [f"Not imported: {outcome.problem}" for outcome in outcomes if outcome.problem]
    warnings = [f"Warning: {w}" for o in made if o.imported for w in o.imported.header.warnings]
    if len(outcomes) > 1:
        summary = f"Imported {len(made)} of {len(outcomes)} files."
    else:
        summary = f"Imported as {made[0].target.name}." if made else "Nothing was imported."
    return summary, list(dict.fromkeys(problems + warnings))
