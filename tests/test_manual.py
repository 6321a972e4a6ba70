"""The manual's commands and examples run, its links lead somewhere, and it names every key."""

import re
import shlex
import shutil
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from app.cli.main import _COMMANDS
from config.rig import Rig

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```(console|python)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, recorded_basin, tankdaq, tmp_path, monkeypatch):
    shutil.copytree(recorded_basin, tmp_path / "basin")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in examples(page):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
            continue
        for line in re.findall(r"^\$ tankdaq (.*)", block.replace("\\\n", " "), re.MULTILINE):
            command, _, target = line.partition(" > ")
            words = [
                str(found)
                for word in shlex.split(command, comments=True)
                for found in (sorted(Path().glob(word)) if "*" in word else [word])
            ]
            outcome = tankdaq(*words)
            assert outcome.status == 0, f"tankdaq {line}\n{outcome.err}"
            if target:
                Path(target.strip()).write_text(outcome.out, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", text_of(page), flags=re.DOTALL)
    links = re.findall(r"\]\(([^)#:]+)[)#]", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_every_command_is_described():
    page = text_of(ROOT / "docs/commands.md")
    assert [name for name in _COMMANDS if f"tankdaq {name}" not in page] == []


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys_of(field.annotation)
    for inner in get_args(annotation):
        yield from keys_of(inner)


def test_every_key_of_the_rig_is_described():
    words = set(re.findall(r"\w+", " ".join(map(text_of, PAGES))))
    assert sorted(set(keys_of(Rig)) - words) == []
