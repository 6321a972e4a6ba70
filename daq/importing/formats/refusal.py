"""Turning whatever a format's library raises into one message for the user."""

from collections.abc import Iterator
from contextlib import contextmanager

from config.errors import InputError


@contextmanager
def refusing(cause: str, fix: str) -> Iterator[None]:
    """The library's own words stand between the two. Our own refusals pass unchanged."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zlib, HDF5, SciPy and npTDMS each raise their own, some bare
        raise InputError(f"{cause} ({str(error)[:80]}). {fix}") from error
