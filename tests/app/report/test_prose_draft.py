import pytest

from app.report.prose import SECTIONS, offer_template, prose_path, read_prose
from app.report.prose_draft import ProseDraft
from config.errors import InputError
from daq.campaign import Campaign

OWN = """<!-- mine
## not a heading -->
Flume tests
===========
A summary.

##Test programme
```text
## no heading either
```

## 2. Moorings <!-- check -->
Four lines at 3\u00a0m.

## Moorings
Again.
"""


def section(draft, name):
    return next(each for each in draft.sections if each.name == name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_edit_changes_one_section_and_keeps_the_rest(tmp_path, encoding):
    campaign = Campaign(tmp_path)
    prose_path(campaign).write_bytes(OWN.replace("\n", "\r\n").encode(encoding))
    before, draft = read_prose(campaign), ProseDraft(campaign)
    assert (draft.title, draft.unsaved) == ("Flume tests", False)
    section(draft, "Model").text = "A box.\n\n## Typed heading\nMore."
    draft.title = "Tests of *A* & <B> #2"
    for ending in ("", " Again."):  # a heading that was typed must not come twice
        section(draft, "Model").text += ending
        assert draft.save() is None
    after = read_prose(campaign)
    kept = [path.read_bytes() for path in tmp_path.glob("report-*")]
    assert kept == ([OWN.replace("\n", "\r\n").encode(encoding)] if encoding != "utf-8" else [])
    assert (after.title, after.opening) == (draft.title, before.opening)
    added = {"Model": "<p>A box.</p>\n", "Typed heading": "<p>More. Again.</p>\n"}
    assert after.sections == before.sections | added
    assert "<!-- mine\n## not a heading -->" in prose_path(campaign).read_text(encoding="utf-8")


def test_the_template_is_empty_and_another_programs_text_is_never_lost(tmp_path):
    campaign = Campaign(tmp_path)
    draft = ProseDraft(campaign)
    offer_template(campaign)
    assert draft.take_up_changes()
    assert [(s.name, s.text) for s in draft.sections] == [(name, "") for name in ("", *SECTIONS)]
    section(draft, "Model").text = "Ours."
    prose_path(campaign).write_text("## Model\nTheirs.\n", encoding="utf-8")
    assert not draft.take_up_changes()
    assert draft.save().read_text(encoding="utf-8") == "## Model\nTheirs.\n"
    assert read_prose(campaign).sections == {"Model": "<p>Ours.</p>\n"}


def test_pictures_of_one_name_are_both_kept(tmp_path):
    (tmp_path / "c").mkdir()
    draft, photo = ProseDraft(campaign := Campaign(tmp_path / "c")), tmp_path / "my [1] (é).png"
    own = draft.sections[draft.add_section(" Site  visit ")]
    for data in (b"\x89PNG one", b"\x89PNG two"):
        photo.write_bytes(data)
        own.text += draft.add_picture(photo)
    draft.save()
    prose = read_prose(campaign)
    assert (prose.warnings, prose.sections["Site visit"].count("<img")) == ((), 2)
    assert len(list((campaign.folder / "photos").iterdir())) == 2
    photo.write_bytes(b"text")
    with pytest.raises(InputError, match="no PNG"):
        draft.add_picture(photo)


def test_a_heading_may_have_a_no_break_space(tmp_path):
    campaign = Campaign(tmp_path)
    prose_path(campaign).write_text("#\xa0Flume\n\n##\xa0Model\nA box.\n", encoding="utf-8")
    draft = ProseDraft(campaign)
    assert (draft.title, section(draft, "Model").text) == ("Flume", "A box.")
