"""Loading a command's code quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would else take a tenth of the time of the imports."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
