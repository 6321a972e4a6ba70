"""Plots as PNG and SVG files."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPaintDevice, QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QMenu, QStyleOptionGraphicsItem, QWidget

from app.gui.kit.dialogs import choose_target
from config.errors import InputError
from daq.storage import replace_file

_PNG_ZOOM = 2  # sharp enough to print


def offer_pictures(
    plots: Sequence[QWidget], place: QPoint, prepare: Callable[[], object] = lambda: None
) -> QMenu:
    """Pop up a menu that saves these plots as one picture, stacked from top to bottom."""
    parent = plots[0].window()

    def ask(suffix: str) -> None:
        # Drawn now: by the time a name has been typed, a live plot has moved on.
        prepare()
        pictures = {".png": _png(plots), ".svg": _svg(plots)}

        def save(path: Path) -> None:
            if path.suffix.lower() not in pictures:
                raise InputError(f"{path.name} was not saved. End its name with .png or .svg.")
            replace_file(path, pictures[path.suffix.lower()])

        kinds = f"{suffix[1:].upper()} pictures (*{suffix})"
        choose_target(parent, "Save the plot", Path.cwd() / f"plot{suffix}", kinds, save)

    menu = QMenu(plots[0])
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction("Save as PNG…", partial(ask, ".png"))
    menu.addAction("Save as SVG…", partial(ask, ".svg"))
    menu.popup(place)
    return menu


def _png(plots: Sequence[QWidget]) -> bytes:
    image = QImage(_size(plots) * _PNG_ZOOM, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PNG_ZOOM)
    _paint(image, plots)
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _svg(plots: Sequence[QWidget]) -> bytes:
    from PySide6.QtSvg import QSvgGenerator

    buffer, size = QBuffer(), _size(plots)
    drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the version that has clipping
    drawing.setOutputDevice(buffer)
    drawing.setSize(size)
    drawing.setViewBox(QRect(0, 0, size.width(), size.height()))
    drawing.setResolution(plots[0].logicalDpiX())
    drawing.setTitle("tankdaq")
    drawing.setDescription("")
    _paint(drawing, plots)
    # Whoever opens it may lack this computer's font.
    return re.sub(rb'(font-family="[^"]*)"', rb'\1, sans-serif"', bytes(buffer.data().data()))


def _size(plots: Sequence[QWidget]) -> QSize:
    return QSize(max(plot.width() for plot in plots), sum(plot.height() for plot in plots))


def _paint(device: QPaintDevice, plots: Sequence[QWidget]) -> None:
    with QPainter(device) as painter:
        top = 0
        for plot in plots:
            if isinstance(plot, QGraphicsView):
                _paint_scene(painter, plot, top)
            else:
                plot.render(painter, QPoint(0, top))
            top += plot.height()


def _paint_scene(painter: QPainter, plot: QGraphicsView, top: int) -> None:
    place = QRectF(0, top, plot.width(), plot.height())
    painter.fillRect(place, plot.backgroundBrush())
    view = plot.viewportTransform() * QTransform.fromTranslate(0, top)
    for item in plot.scene().items(Qt.SortOrder.AscendingOrder):
        if item.isVisible() and not item.flags() & item.GraphicsItemFlag.ItemHasNoContents:
            _paint_item(painter, item, view, place)


def _paint_item(painter: QPainter, item: QGraphicsItem, view: QTransform, place: QRectF) -> None:
    """Paint one item. The scene's `render` rasterises cached items and clips an SVG's legend."""
    transform = item.deviceTransform(view)
    if item.isClipped():
        place = place.intersected(transform.map(item.clipPath()).boundingRect())
    option = QStyleOptionGraphicsItem()
    option.exposedRect = item.boundingRect()
    painter.save()
    painter.setClipRect(place)
    painter.setTransform(transform)
    painter.setOpacity(item.effectiveOpacity())
    item.paint(painter, option, None)
    painter.restore()
