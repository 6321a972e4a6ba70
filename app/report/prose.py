"""The text that the user writes for the report: the campaign's `report.md`, in Markdown."""

import base64
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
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
_PREAMBLE = """<!-- The report's prose, in Markdown. Write under each heading, outside the comments.
A line that starts with one # is the report's title. Any further ## heading adds a section.
To show a photograph that is in the campaign's folder: ![Its caption](photos/model.jpg) -->
"""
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


def prose_path(campaign: Campaign) -> Path:
    return campaign.folder / "report.md"


def offer_template(campaign: Campaign) -> None:
    """Write a template `report.md`, unless the file exists or the campaign is read-only."""
    parts = [f"## {name}\n\n<!-- {hint} -->\n" for name, hint in SECTIONS.items()]
    with suppress(OSError), prose_path(campaign).open("x", encoding="utf-8") as file:
        file.write("\n".join([_PREAMBLE, *parts]))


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

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.add_render_rule("image", picture)
    text = re.sub(r"<!--.*?-->", "", read_text(path), flags=re.DOTALL)
    title, sections = _split_sections(markdown.parse(re.sub(r"(?m)^(##)(?=[^\W\d])", r"\1 ", text)))
    written = {
        name: Markup(markdown.renderer.render(tokens, markdown.options, {}))
        for name, tokens in sections.items()
        if tokens
    }
    return Prose(title, written.pop("", escape("")), written, tuple(warnings))


def _split_sections(tokens: list[Token]) -> tuple[str, dict[str, list[Token]]]:
    """Return the title, and each section's tokens by its heading."""
    known = {_plain(name): name for name in SECTIONS} | {
        _plain(k): v for k, v in _OTHER_NAMES.items()
    }
    title, current = "", ""
    sections: dict[str, list[Token]] = {"": []}
    stream = iter(tokens)
    for token in stream:
        if token.type != "heading_open" or token.level or token.tag not in ("h1", "h2"):
            sections[current].append(token)
            continue
        words = "".join(
            child.content or (" " if child.type == "softbreak" else "")
            for child in next(stream).children or ()
        )
        next(stream)
        if token.tag == "h1" and not (title or current or _plain(words) in known):
            title = words
        else:
            current = known.get(_plain(words), words)
            sections.setdefault(current, [])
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
            for signature, kind in _SIGNATURES.items():
                if data.startswith(signature):
                    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return None
