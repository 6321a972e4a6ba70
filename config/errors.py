"""The errors that reach a user. Their text gives the cause and the fix."""


class TankdaqError(Exception):
    """An error that is shown to the user as one plain message, with no traceback."""

    exit_status = 1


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
