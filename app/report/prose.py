"""The text that the user writes for the report: the campaign's `report.md`, in Markdown."""

import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape

from config.text import read_text
from daq.campaign import Campaign

# Each section, with what ITTC 7.5-02-07-03.7 expects of it.
SECTIONS = {
    "Objectives": "What the tests were to find out.",
    "Facility": "The tank, its wavemaker and its beach.",
    "Set-up": "How the model was mounted or moored, and where the instruments stood.",
    "Model": "Its main dimensions, and each moving part's mass, centre of mass and inertia.",
    "Conventions": "Your assumptions, the origin, and the axes of loads and motions.",
    "Calibration": "How the instruments and the waves were calibrated.",
    "Programme": "How the tests were chosen and carried out.",
    "Conclusions": "What the results say about the model.",
}
_OTHER_NAMES = {
    "program": "Programme",
    "testprogramme": "Programme",
    "testobjectives": "Objectives",
    "facilities": "Facility",
    "signconventions": "Conventions",
}
PREAMBLE = """<!-- The report's prose, in Markdown. Write under each heading, outside the comments.
A line that starts with one # is the report's title. Any further ## heading adds a section.
To show a photograph that is in the campaign's folder: ![Its caption](photos/model.jpg) -->
"""
COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_SIGNATURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}


@dataclass(frozen=True)
class Prose:
    title: str = ""
    opening: Markup = field(default_factory=Markup)  # what stands before the first section
    sections: dict[str, Markup] = field(default_factory=dict)  # by heading; none is empty
    warnings: tuple[str, ...] = ()

    @property
    def missing(self) -> list[str]:
        return [name for name in SECTIONS if name not in self.sections]


class SectionStart(NamedTuple):
    """A heading that starts a section, or is the report's title."""

    name: str
    is_title: bool
    token: int  # the place of the first of its three tokens
    lines: tuple[int, int]  # its first line in the text, and the one after its last


def prose_path(campaign: Campaign) -> Path:
    return campaign.folder / "report.md"


def offer_template(campaign: Campaign) -> None:
    """Write a template `report.md`, unless the file exists or the campaign is read-only."""
    parts = [f"## {name}\n\n<!-- {hint} -->\n" for name, hint in SECTIONS.items()]
    with suppress(OSError), prose_path(campaign).open("x", encoding="utf-8") as file:
        file.write("\n".join([PREAMBLE, *parts]))


def read_prose(campaign: Campaign) -> Prose:
    """Render the campaign's `report.md` as HTML. Its own HTML is escaped, and pictures embedded."""
    path = prose_path(campaign)
    if not path.exists():
        return Prose()
    warnings: list[str] = []

    def picture(_: Any, tokens: list[Token], at: int, *__: Any) -> str:
        caption, address = tokens[at].content, unquote(str(tokens[at].attrs["src"]))
        if source := _embedded(campaign.folder, address):
            shown = Markup('<span class="photo"><img src="{0}" alt="{1}"><span>{1}</span></span>')
            return str(shown.format(source, caption))
        warnings.append(
            f"{path.name}: '{address}' is no PNG, JPEG or GIF file in the campaign's "
            "folder, and is left out."
        )
        return str(
            Markup('<span class="missing">Missing picture: {}</span>').format(caption or address)
        )

    markdown = _markdown()
    markdown.add_render_rule("image", picture)
    title, sections = _split_sections(prose_tokens(COMMENT.sub("", read_text(path))))
    written = {
        name: Markup(markdown.renderer.render(tokens, markdown.options, {}))
        for name, tokens in sections.items()
        if tokens
    }
    return Prose(title, written.pop("", escape("")), written, tuple(warnings))


def prose_tokens(text: str) -> list[Token]:
    """Parse prose that has no comments. A heading's space may be no-break, or lack after `##`."""
    return _markdown().parse(re.sub(r"(?m)^(##(?=[^\W\d])|#+(?=\xa0))\xa0?", r"\1 ", text))


def section_starts(tokens: list[Token]) -> Iterator[SectionStart]:
    """Yield the title and each section's heading. A standard section gets its standard name."""
    known = {_plain(name): name for name in SECTIONS} | {
        _plain(k): v for k, v in _OTHER_NAMES.items()
    }
    first = True
    for at, token in enumerate(tokens):
        if token.type == "heading_open" and not token.level and token.tag in ("h1", "h2"):
            words = "".join(
                child.content or (" " if child.type == "softbreak" else "")
                for child in tokens[at + 1].children or ()
            )
            is_title = first and token.tag == "h1" and _plain(words) not in known
            start, end = token.map or (0, 0)
            yield SectionStart(known.get(_plain(words), words), is_title, at, (start, end))
            first = first and not words


def picture_kind(data: bytes) -> str:
    """Return `png`, `jpeg` or `gif` for a file's contents; empty if it is none of them."""
    return next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), "")


def _markdown() -> MarkdownIt:
    return MarkdownIt("commonmark", {"html": False}).enable("table")


def _split_sections(tokens: list[Token]) -> tuple[str, dict[str, list[Token]]]:
    """Return the title, and each section's tokens by its heading."""
    starts = list(section_starts(tokens))
    ends = [*(start.token for start in starts), len(tokens)]
    title, sections = "", {"": tokens[: ends[0]]}
    for start, end in zip(starts, ends[1:], strict=True):
        title = start.name if start.is_title else title
        own = sections.setdefault("" if start.is_title else start.name, [])
        own += tokens[start.token + 3 : end]
    return title, sections


def _plain(heading: str) -> str:
    """Return a heading in lower case, without numbers, spaces, punctuation or a plural s."""
    return re.sub(r"[\W\d_]", "", heading).casefold().removesuffix("s")


def _embedded(folder: Path, address: str) -> str | None:
    """Return a picture as a data URI, but only from inside the campaign: the report is shared."""
    with suppress(OSError, ValueError):
        path = (folder / address.replace("\\", "/")).resolve()
        if path.is_relative_to(folder.resolve()) and path.is_file():
            data = path.read_bytes()
            if kind := picture_kind(data):
                return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return None
