"""Rewrites the reference after a deliberate change: `python -m tests.reference.rewrite`.

Only the files that disagree are written. Read their diff, and say in the commit why each figure
has moved.
"""

import os
import tempfile
from pathlib import Path


def rewrite():
    # The tests use one thread too, and numpy reads this setting when it is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from tests.reference import campaign, comparing

    with tempfile.TemporaryDirectory() as folder:
        campaign.record(Path(folder))
        found = comparing.stored_forms(campaign.outputs(Path(folder)))
    comparing.EXPECTED.mkdir(exist_ok=True)
    expected = comparing.read_expected()
    for name in sorted(expected.keys() - found.keys()):
        (comparing.EXPECTED / name).unlink()
        print(f"Removed {name}")
    for name, text in found.items():
        if name not in expected or comparing.difference(name, expected[name], text):
            (comparing.EXPECTED / name).write_text(text, encoding="utf-8", newline="\n")
            print(f"Wrote {name}")
    comparing.ARITHMETIC.write_text(comparing.arithmetic(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    rewrite()
