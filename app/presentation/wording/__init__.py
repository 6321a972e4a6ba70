"""Messages in the window's words.

A message is written once, for the terminal and for JSON, and so names rig keys and flags. Some are
stored in run files. `worded` turns any of them into the tank's language, and says what it needs.
"""

from app.presentation.wording.messages import (
    Worded,
    in_run_words,
    in_window_words,
    needs_of,
    worded,
)
from app.presentation.wording.needs import Need, source_need

__all__ = ["Need", "Worded", "in_run_words", "in_window_words", "needs_of", "source_need", "worded"]
