"""Loading NI-DAQmx, and living with a driver that lacks things."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from config.errors import FaultError
from daq.sources.ni.faults import driver_text, explain

_Value = TypeVar("_Value")


def load_system() -> Any:
    """Return nidaqmx's `System`. Once this has returned, the package can be imported anywhere."""
    try:
        import nidaqmx.stream_readers
        import nidaqmx.system
    except Exception as error:  # on import it parses any .env file above the working folder
        raise FaultError(
            f"The nidaqmx package does not load: {error}. If a file named .env is in this folder "
            "or above it, mend or move that file; otherwise install tankdaq again."
        ) from None
    with translated("the card"):
        return nidaqmx.system.System.local()


@contextmanager
def translated(subject: str) -> Iterator[None]:
    """Turn the driver's errors, which cannot be pickled, into tankdaq's errors."""
    from nidaqmx.errors import Error

    try:
        yield
    except (Error, OSError) as error:
        raise explain(error, subject) from None


def optional(ask: Callable[[], _Value]) -> _Value | None:
    """Return the driver's answer, or None if it fails. Use it for what sampling can do without."""
    try:
        return ask()
    except Exception:  # besides its own errors, nidaqmx raises ValueError on unknown constants
        return None


def accepts(target: Any, name: str, value: object) -> bool:
    """Set a property that sampling can do without, and return whether that worked."""
    try:
        setattr(target, name, value)
    except Exception:
        return False
    return True


@contextmanager
def collecting_warnings(texts: list[str]) -> Iterator[None]:
    """Add the driver's warnings (its positive status codes) to `texts` during the block."""
    from nidaqmx.errors import DaqWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", DaqWarning)
        show = warnings.showwarning

        def collect(message: Any, *details: Any, **more: Any) -> None:
            if isinstance(message, DaqWarning):
                texts.append(f"NI-DAQmx: {driver_text(message)}")
            else:
                show(message, *details, **more)

        warnings.showwarning = collect
        yield
