"""Turning a message into the window's words.

A key is recognised only where the sentence shows it to be one: with its section, or after a word
such as "lower" or "its". So a channel called `x_m`, or a file called `tank.depth_m.csv`, keeps its
name. What stands in single quotes is the user's, and is never touched.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

from app.presentation.wording.needs import Need, field_need, source_need
from app.presentation.wording.phrases import ASKED, REWORDED
from app.workflows.plan.review import wave_words
from app.workflows.rig.fields import CHOICE_WORDS, fields_of, in_words, sections
from app.workflows.rig.naming import label_of, noun_of, setting_words, split_setting, unit_of
from app.workflows.rig.tolerance_text import read_tolerance, tolerance_text
from config.errors import InputError
from config.wave import parse_wave

# A key that is named alone is looked for in these, in this order.
_HOMES = ("channel", "chamber", "acquisition", "take_off", "analysis", "tank", "model")
_DETERMINERS = (
    "a", "no", "its", "their", "own", "same", "smaller", "calibrated", "key", "keys", "rig's",
    "channel's", "chamber's",
)  # fmt: skip
_BEFORE_KEY = (
    *_DETERMINERS, "lower", "raise", "narrow", "set", "state", "give", "write", "change", "remove",
    "needs", "leave out", "want of", "each with", "have", "it as", "it in", "seen on", "Check that",
    "which", "name the",
)  # fmt: skip
_AFTER_KEY = r"(?= (?:is written|needs a|is for an|in the rig)\b)"
_THE_RIG = re.compile(r"\b([Tt])he rig(?= needs| has no)")
_QUOTED = r"(?<![\w\]])'[^\n]*?'(?!\w)"
_PATH = r"(?<!\S)(?:[A-Za-z]:\\|\\\\|/)\S+"
_ALONE, _ENDS = r"(?<![\w./\\-])", r"(?![\w/\\-]|\.\w)"
_NAME = r"[^,;:\n.]+(?:\.[^\s.,;:]+)*?"  # of a channel or a device, within a dotted setting
_WAVE = r"(?:regular|jonswap|bretschneider|focused|solitary):\w+=[-\d.e]*\d(?:,\w+=[-\d.e]*\d)*"
# An error in a file that the user wrote must name the file's own keys.
_OF_A_FILE = re.compile(r"\S*\.toml(?:[,:]| is not valid)")


@dataclass(frozen=True)
class Worded:
    text: str
    needs: tuple[Need, ...]


@lru_cache(maxsize=1024)
def worded(message: str) -> Worded:
    """Return a message as the window shows it, and what it needs. Do not pass it a user's notes."""
    if any("(rig.toml" not in found for found in _OF_A_FILE.findall(message)):
        return Worded(message, ())
    reading = _Reading(message)
    text = reading.text()
    asked = [
        need for pattern, each in ASKED.items() if re.search(pattern, message) for need in each
    ]
    unsized = re.findall(r"[Tt]he ([^.:]+?) is not in the budget", message)
    found = [*reading.needs, *asked, *filter(None, map(source_need, unsized))]
    return Worded(text, tuple(dict.fromkeys(found)))


def in_window_words(message: str) -> str:
    return worded(message).text


def in_run_words(message: str) -> str:
    """Word a warning about a saved run, whose rig is its own and need not be the campaign's."""
    return _THE_RIG.sub(r"\1his run's own rig", in_window_words(message))


def needs_of(messages: Iterable[str]) -> tuple[Need, ...]:
    """Return what any of the messages needs, each thing once."""
    return tuple(dict.fromkeys(need for each in messages for need in worded(each).needs))


class _Reading:
    """One pass over a message, which collects the fields that it names."""

    def __init__(self, message: str) -> None:
        self._message = message
        self.needs: list[Need] = []

    def text(self) -> str:
        rules = _rules()

        def replace(found: re.Match[str]) -> str:
            assert found.lastgroup
            pattern, write = rules[int(found.lastgroup[1:])]
            own = pattern.match(self._message, found.start())
            assert own
            return write if isinstance(write, str) else write(self, own)

        return _any_rule().sub(replace, self._message)

    def kept(self, found: re.Match[str]) -> str:
        return found[0]

    def wave(self, found: re.Match[str]) -> str:
        try:
            wave = parse_wave(found[0])
        except InputError:
            return found[0]
        shapes = {each.shape for each in wave.systems} - {"regular"}
        opening = "".join(
            "JONSWAP " if s == "jonswap" else "Bretschneider " for s in sorted(shapes)
        )
        return opening + wave_words(wave)

    def tolerance(self, found: re.Match[str]) -> str:
        try:
            return tolerance_text(read_tolerance(found[0], ""))
        except InputError:
            return found[0]

    def table(self, found: re.Match[str]) -> str:
        if found[1] != "channel":
            self.needs.append(field_need(found[1], ""))
        return in_words(found[1]).lower()

    def key_in_section(self, found: re.Match[str]) -> str:
        return self._named(found, found[1], found[2])

    def key_under_section(self, found: re.Match[str]) -> str:
        return self._named(found, found[2], found[1])

    def section(self, found: re.Match[str]) -> str:
        return f"the rig's {in_words(found[1].partition('.')[0])} settings"

    def setting(self, found: re.Match[str]) -> str:
        parts = split_setting(found[0])
        if parts and label_of(parts[0], parts[2], parts[1]):
            if self._message[: found.start()].endswith("Check "):
                self.needs.append(field_need(parts[0], parts[2], parts[1]))
            words, unit = setting_words(found[0]), unit_of(parts[0], parts[2], parts[1])
            if unit and re.match(
                r" (from|set to|is) [-\d.]+(?![\d.]| %)", self._message[found.end() :]
            ):
                words += f" ({unit})"
            return self._article(found.start(), words, bare_at_start=True)
        return found[0]

    def table_setting(self, found: re.Match[str]) -> str:
        return f"{in_words(found[1]).lower()} {found[2]}"

    def choice(self, found: re.Match[str]) -> str:
        value = found[2] or found[3]
        return f"“{label_of(_home(found[1]), found[1])}: {CHOICE_WORDS.get(value, value)}”"

    def place(self, found: re.Match[str]) -> str:
        """Name the field at which a rig's validation stopped."""
        section, name, within, key = found[1], found[2] or "", found[3] or "", found[4]
        name = name or within.removeprefix(", ").replace(", ", ".")
        if not label_of(section, key, name):
            return found[0]
        self.needs.append(need := field_need(section, key, name))
        return f"{need.title}:"

    def keys(self, found: re.Match[str]) -> str:
        """Name a key, or a list of keys, whose section the message leaves out."""
        parts = re.split(r"(, | and )", found[0])
        owner = self._owner(found)
        for place in range(0, len(parts), 2):
            key = parts[place]
            section = owner[0] if owner[0] and label_of(owner[0], key) else _home(key)
            self.needs.append(field_need(section, key, owner[1] if section == owner[0] else ""))
            parts[place] = noun_of(section, key)
        *others, last = parts[::2]
        return self._article(found.start(), f"{', '.join(others)} and {last}" if others else last)

    def _owner(self, found: re.Match[str]) -> tuple[str, str]:
        """Return the section and the name of the table that the message is about, if it says."""
        if after := re.match(r" for ([^,.:]+)", self._message[found.end() :]):
            return "channel", after[1]
        named = re.findall(r"(chamber|channel|take-off|reservoir of) '([^']+)'", self._message)
        kind, name = named[0] if named else ("", "")
        return kind if kind in ("chamber", "channel", "") else "take_off", name

    def _named(self, found: re.Match[str], section: str, key: str) -> str:
        if not label_of(section, key):
            return found[0]
        self.needs.append(field_need(section, key))
        return self._article(found.start(), noun_of(section, key))

    def _article(self, start: int, noun: str, bare_at_start: bool = False) -> str:
        before = self._message[:start].split()[-1:]
        if noun.startswith("“") or (before and before[0] in (*_DETERMINERS, "the")):
            return noun
        if not before and bare_at_start:
            return noun[0].upper() + noun[1:]
        return f"{'The' if not before or before[0].endswith('.') else 'the'} {noun}"


def _home(key: str) -> str:
    return next(section for section in _HOMES if key in fields_of(section))


_Write = str | Callable[[_Reading, re.Match[str]], str]


@cache
def _rules() -> list[tuple[re.Pattern[str], _Write]]:
    section = "|".join(map(re.escape, sorted(sections(), key=len, reverse=True)))
    lists = [name for name, (_, many) in sections().items() if many]
    named = "|".join(map(re.escape, [*lists, "tolerances.sensors", "tolerances.devices"]))
    tables = [*map(fields_of, sections()), fields_of("tolerances", "sensors")]
    every_key = "|".join({key for fields in tables for key in fields})
    known = {key for home in _HOMES for key in fields_of(home) if "_" in key}
    key = f"(?:{'|'.join(sorted(known, key=len, reverse=True))}){_ENDS}"
    listed = rf"(?:{key}|pressure|level)"
    more = rf"(?:(?:, | and ){key})*"
    cued = "|".join(rf"(?<=\b{word} )|(?<=\b{word.capitalize()} )" for word in _BEFORE_KEY)
    rules: list[tuple[str, _Write]] = [
        *((rf"(?<![\w-]){p}" if p.startswith("--") else p, text) for p, text in REWORDED.items()),
        (
            rf"(?:^|(?<=: ))(?:The (?:amended rig|mapping), )?({section})(?: '([^']+)')?"
            r"((?:, (?:sensors|devices), [^,:]+)?), (\w+)(?: number \d+)?(?:, \w+)?:",
            _Reading.place,
        ),
        (r"\b(measurement|start) = (?:'(\w+)'|\"(\w+)\")", _Reading.choice),
        (r"\{ ?(?:distribution|u|half_width|dof) = [^{}]*\}", _Reading.tolerance),
        (_QUOTED, _Reading.kept),
        (_PATH, _Reading.kept),
        (rf"{_ALONE}{_WAVE}(?:\+{_WAVE})*", _Reading.wave),
        (rf"\[\[({section})\]\]", _Reading.table),
        (rf"`?\b(\w+_\w+|scale)`? under \[({section})\]", _Reading.key_under_section),
        (
            rf"\[({section})\] (?!in\b|names\b)(\w+)(?:(?<=incident) probe)?",
            _Reading.key_in_section,
        ),
        (rf"\[((?:{section})(?:\.\w+)?)\]", _Reading.section),
        (rf"^({section})\.(\S+)(?= removed| renamed)", _Reading.table_setting),
        (rf"{_ALONE}(?:{section}|(?:{named})\.{_NAME})\.(?:{every_key}){_ENDS}", _Reading.setting),
        (rf"(?<=needs ){listed}(?:(?:, | and ){listed})*(?=\.| as well)", _Reading.keys),
        (rf"(?:{cued}|(?<=, )(?={key}\))){key}{more}", _Reading.keys),
        (rf"{_ALONE}{key}{more}{_AFTER_KEY}", _Reading.keys),
    ]
    return [(re.compile(pattern), write) for pattern, write in rules]


@cache
def _any_rule() -> re.Pattern[str]:
    return re.compile("|".join(f"(?P<r{n}>{rule.pattern})" for n, (rule, _) in enumerate(_rules())))
