"""The lists of what is released. After a release, `python -m tests.released.facts` adds to them.

It never removes a line, since scripts may rely on each one.
"""

import tempfile
from pathlib import Path

from tests.reference.campaign import record
from tests.released.attributes import attribute_facts, roots
from tests.released.commands import command_facts, json_facts

HERE = Path(__file__).parent


def released(name):
    """Return the lines of one of the lists."""
    return (HERE / name).read_text(encoding="utf-8").splitlines()


def _add(name, facts):
    # A path whose type is known needs no second line to say that it exists.
    typed = {fact.partition(": ")[0] for fact in facts if not fact.endswith(": any")}
    lines = {*released(name), *(facts - {f"{path}: any" for path in typed})}
    text = "".join(f"{line}\n" for line in sorted(lines))
    (HERE / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    _add("commands.txt", command_facts())
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder))
        with roots(Path(folder)) as objects:
            _add("attributes.txt", attribute_facts(objects))
        _add("json-keys.txt", json_facts(Path(folder)))
