"""The report's prose while it is edited, section by section. What is not edited stays as it is."""

import re
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path
from urllib.parse import quote

from app.report.prose import (
    COMMENT,
    PREAMBLE,
    SECTIONS,
    picture_kind,
    prose_path,
    prose_tokens,
    section_starts,
)
from config.errors import InputError
from config.text import read_text, unreadable
from daq.campaign import Campaign
from daq.storage import replace_file

_HINTS = (PREAMBLE.strip(), *(f"<!-- {hint} -->" for hint in SECTIONS.values()))


@dataclass
class DraftSection:
    name: str  # empty for what stands before the first section
    heading: str  # as the file has it
    text: str = ""

    @property
    def written(self) -> bool:
        return bool(COMMENT.sub("", self.text).strip())


class ProseDraft:
    def __init__(self, campaign: Campaign) -> None:
        self.path = prose_path(campaign)
        self._seen = ""  # the file as it was last read or written
        self._read()

    @property
    def unsaved(self) -> bool:
        return self._text() != self._saved

    def take_up_changes(self) -> bool:
        """Read the file again if another program has changed it, unless there are edits to lose."""
        changed = not self.unsaved and self._on_disk() != self._seen
        if changed:
            self._read()
        return changed

    def save(self) -> Path | None:
        """Save any edits. If the file was changed meanwhile, keep a copy of that and return it."""
        if not self.unsaved:
            return None
        text, theirs, copy = self._text(), self._on_disk(), None
        data = self.path.read_bytes() if theirs else b""
        if theirs and theirs != self._seen:
            copy = _store(self.path.with_stem("report-changed-elsewhere"), data)
        elif data.decode("utf-8", "ignore").encode() != data:  # its encoding had to be guessed
            _store(self.path.with_stem("report-in-its-old-encoding"), data)
        replace_file(self.path, text.encode("utf-8", "replace"))
        self._saved, self._seen = text, self._on_disk()
        return copy

    def add_section(self, name: str) -> int:
        """Add a section, unless there is one of that name. Return its place."""
        if not (name := " ".join(name.split())):
            raise InputError("Type the section's heading first.")
        names = [section.name.casefold() for section in self.sections]
        if name.casefold() in names:
            return names.index(name.casefold())
        self.sections.append(DraftSection(name, f"## {name}"))
        return len(names)

    def add_picture(self, source: Path) -> str:
        """Copy a picture into the campaign, and return the text that shows it."""
        try:
            data = source.read_bytes()
        except OSError as error:
            raise unreadable(source, error) from error
        if not picture_kind(data):
            raise InputError(f"{source.name} is no PNG, JPEG or GIF picture. Save it as one first.")
        (folder := self.path.with_name("photos")).mkdir(exist_ok=True)
        caption = re.sub(r"[][_]", " ", source.stem)
        return f"![{caption}](photos/{quote(_store(folder / source.name, data).name)})"

    def _on_disk(self) -> str:
        return read_text(self.path) if self.path.exists() else ""

    def _read(self) -> None:
        self._seen = text = self._on_disk()
        for hint in _HINTS:  # the editor shows them beside the text
            text = text.replace(hint, "")
        lines = text.split("\n")
        # Comments are blanked line for line, so that the headings' places are those in the file.
        blanked = COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
        self.title, self.sections = "", [DraftSection("", "")]
        starts = list(section_starts(prose_tokens(blanked)))
        spans = [(0, 0), *(start.lines for start in starts), (len(lines), len(lines))]
        for start, ((first, last), (end, _)) in zip([None, *starts], pairwise(spans), strict=True):
            if start and start.is_title:
                self.title = start.name
            elif start:
                self.sections.append(DraftSection(start.name, "\n".join(lines[first:last])))
            body = "\n".join(lines[last:end]).strip("\n")
            self.sections[-1].text = "\n\n".join(filter(None, [self.sections[-1].text, body]))
        known = [section.name for section in self.sections]
        self.sections += [DraftSection(n, f"## {n}") for n in SECTIONS if n not in known]
        self._saved = self._text()

    def _text(self) -> str:
        title = re.sub(r"([\\`*_<\[#&])", r"\\\1", self.title.strip())
        parts = [title and f"# {title}"]
        for section in self.sections:
            hint = f"<!-- {SECTIONS[section.name]} -->" if section.name in SECTIONS else ""
            parts += [section.heading, section.text.strip("\n") or hint]
        return "\n\n".join(filter(None, parts)) + "\n"


def _store(wanted: Path, data: bytes) -> Path:
    """Write a file under the name wanted or, if a different file has that, under the next free."""
    paths = (wanted.with_stem(f"{wanted.stem}-{n}") if n > 1 else wanted for n in count(1))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == data)
    replace_file(path, data)
    return path
