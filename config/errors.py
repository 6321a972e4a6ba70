"""The errors that reach a user. Their text gives the cause and the fix."""

import traceback

_OURS = ("__main__", "app", "config", "daq", "processing", "tankdaq")
_LONGEST_LINE, _KEPT_END = 900, 250  # characters
_MOST_LINES = 60


def shortened(text: str) -> str:
    """Return a message without the middle of whatever makes it too long, such as a quoted file."""
    lines = [
        line if len(line) <= _LONGEST_LINE else f"{line[:_KEPT_END]} … {line[-_KEPT_END:]}"
        for line in text.split("\n")
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES // 2 : -1] = [f"… and {len(lines) - _MOST_LINES // 2 - 1:,} more lines."]
    return "\n".join(lines)


class TankdaqError(Exception):
    """An error that is shown to the user as one plain message, with no traceback."""

    exit_status = 1

    def __str__(self) -> str:
        return shortened(super().__str__())


class InputError(TankdaqError):
    """What the user gave cannot be used. The text gives the cause and the fix.

    >>> try:
    ...     tankdaq.open_campaign("nowhere")
    ... except tankdaq.InputError as error:
    ...     print(error)
    nowhere is not a campaign: it has no rig.toml. Make one with `tankdaq init`.
    """

    exit_status = 2


class NoResultError(InputError):
    """The samples do not hold (or do not yet hold) enough to give a figure."""


class FaultError(TankdaqError):
    """The card, the disk or the computer failed."""


def library_fault(error: BaseException) -> FaultError | None:
    """Return the fault to report if `error` or its cause came of importing a library; else None.

    Libraries are imported where they are first needed, and a broken one can raise anything.
    """
    if isinstance(error, FaultError):  # it has its own advice, and does not blame the user
        return None
    if error.__cause__ and (fault := library_fault(error.__cause__)):
        return fault
    names = [
        frame.f_globals["__name__"]
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>" and "__file__" in frame.f_globals
    ]
    if isinstance(error, ImportError) and error.name:
        names.append(error.name)
    libraries = [top for name in names if (top := name.partition(".")[0]) not in _OURS]
    if not libraries:
        return None
    return FaultError(
        f"The library {libraries[0]} does not load ({type(error).__name__}: {error}). The "
        "installation is at fault, not your input. Install tankdaq again, in a new environment."
    )
