"""Guards that keep an exception in drawing from ending the program.

Qt calls a graphics item's `paint` and `boundingRect` from inside its own painting, where PySide
crashes on an exception instead of passing it on.
"""

import sys
from collections.abc import Callable
from functools import partial, wraps
from inspect import isfunction
from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QTimer

_Item = TypeVar("_Item", bound=type)


def guarded(kind: _Item) -> _Item:
    """Wrap a graphics class so that an item that raises is not drawn, and is reported once."""
    for name, instead in (("paint", None), ("boundingRect", QRectF())):
        if isfunction(method := vars(kind).get(name)):
            setattr(kind, name, _surviving(method, instead))
    return kind


def guard_pyqtgraph() -> None:
    """Apply `guarded` to every graphics item class that pyqtgraph exports."""
    for kind in set(filter(lambda each: isinstance(each, type), vars(pg).values())):
        if issubclass(kind, pg.GraphicsItem):
            guarded(kind)


def _surviving(method: Callable[..., Any], instead: object) -> Callable[..., Any]:
    @wraps(method)
    def survive(item: Any, *arguments: Any) -> Any:
        try:
            return method(item, *arguments)
        except Exception as error:
            if not hasattr(item, "faulty"):  # only once: a report makes the window paint again
                item.faulty = True
                QTimer.singleShot(0, partial(sys.excepthook, type(error), error, None))
            return instead

    return survive
