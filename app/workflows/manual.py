"""The manual, to be read offline: its pages in the README's order, and a search of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from config.errors import InputError

_ROOT = Path(__file__).resolve().parents[2]
IN_WHEEL = "tankdaq_manual"  # pyproject.toml puts the README and the docs there
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_SNIPPET = 110  # characters


@dataclass(frozen=True)
class ManualSection:
    path: Path
    page_title: str
    heading: str
    level: int  # 1 for the start of a page
    anchor: str
    text: str

    def snippet(self, search: str) -> str:
        """Return the words around the first place where the search is found."""
        places = (_plain(self.text).find(term) for term in [_plain(search), *terms(search)])
        start = max(0, next((place for place in places if place >= 0), 0) - _SNIPPET // 4)
        start = self.text.rfind(" ", 0, start + 1) + 1
        return f"{'…' if start else ''}{self.text[start : start + _SNIPPET]}…"


@dataclass(frozen=True)
class ManualPage:
    path: Path
    html: str
    sections: tuple[ManualSection, ...]
    links: tuple[Path, ...]  # the files that it links to, in order


class Manual:
    def __init__(self, folder: Path | None = None) -> None:
        if folder is None:
            folder = _ROOT / IN_WHEEL if (_ROOT / IN_WHEEL).is_dir() else _ROOT
        self.front = (folder / "README.md").resolve()
        if not self.front.is_file():
            raise InputError(f"The manual is missing from {folder}. Install tankdaq again.")
        paths = [self.front, *sorted(path.resolve() for path in (folder / "docs").rglob("*.md"))]
        pages = {path: _read(path) for path in paths}
        # The README ends in its list of the pages, so a page's last mention gives its place.
        places = {link: place for place, link in enumerate(pages[self.front].links)}
        places[self.front] = -1
        paths.sort(key=lambda path: places.get(path, len(pages[self.front].links)))
        self.pages = {path: pages[path] for path in paths}

    @property
    def sections(self) -> list[ManualSection]:
        return [section for page in self.pages.values() for section in page.sections]

    def search(self, search: str) -> list[ManualSection]:
        """Return the sections that hold every word, with those that are about it first."""
        words, phrase = terms(search), " ".join(terms(search))
        ranked = []
        for section in self.sections if words else ():
            heading, text = _plain(section.heading), _plain(section.text)
            if all(word in heading or word in text for word in words):
                in_heading = sum(word in heading for word in words)
                ranked.append(((in_heading, text.count(phrase), -section.level), section))
        return [section for _, section in sorted(ranked, key=lambda pair: pair[0], reverse=True)]

    def about(self, topics: Sequence[str]) -> ManualSection | None:
        """Return the highest heading in which a word starts with the first topic that has one."""
        for topic in topics:
            start = re.compile(rf"\b{re.escape(topic)}", re.IGNORECASE)
            if found := [section for section in self.sections if start.search(section.heading)]:
                return min(found, key=lambda section: section.level)
        return None


def terms(search: str) -> list[str]:
    return _plain(search).split()


def _plain(text: str) -> str:
    """Return text as it is searched, in which "orifice area" finds the key `orifice_area_m2`."""
    return text.lower().replace("_", " ")


def _read(path: Path) -> ManualPage:
    source = path.read_text(encoding="utf-8")
    tokens = _MARKDOWN.parse(re.sub(r"(?ms)^<!--.*?-->", "", source))
    sections = tuple(_sections(path, tokens))
    addresses = (
        urlsplit(str(child.attrs["href"]))
        for token in tokens
        for child in token.children or ()
        if child.type == "link_open"
    )
    links = [(path.parent / unquote(url.path)).resolve() for url in addresses if not url.scheme]
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    return ManualPage(path, html, sections, tuple(links))


def _sections(path: Path, tokens: Sequence[Token]) -> Iterator[ManualSection]:
    """Yield a page's sections, and give each heading the anchor that GitHub would."""
    starts = [at for at, token in enumerate(tokens) if token.type == "heading_open"]
    title = _words(tokens[starts[0] + 1]) if starts else path.stem
    if not starts:
        yield ManualSection(path, title, title, 1, "", " ".join(map(_words, tokens)))
    used: list[str] = []
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
        heading = _words(tokens[start + 1])
        name = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        anchor = f"{name}-{used.count(name)}" if name in used else name
        used.append(name)
        tokens[start].attrSet("id", anchor)
        text = " ".join(" ".join(map(_words, tokens[start + 2 : end])).split())
        yield ManualSection(path, title, heading, int(tokens[start].tag[1]), anchor, text)


def _words(token: Token) -> str:
    if token.children:
        return "".join(" " if each.type == "softbreak" else each.content for each in token.children)
    return token.content
