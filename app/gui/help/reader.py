"""The widget that shows one page of the manual, and follows its links."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPoint, Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QColor, QDesktopServices, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from app.gui.kit.theme import themes
from app.workflows.manual import Manual

_STYLE = """
p, li {{ line-height: 125%; }}
h2, h3 {{ margin-top: 22px; }}
a {{ color: {accent}; }}
pre, code {{ font-family: 'DejaVu Sans Mono', Consolas, monospace; font-size: 9pt; }}
pre {{ background-color: {window}; white-space: pre-wrap; }}
table {{ border-collapse: collapse; margin: 8px 0; }}
th, td {{ border: 1px solid {line}; padding: 4px 8px; }}
th {{ background-color: {window}; text-align: left; }}
p.picture {{ line-height: 100%; }}
"""
_MARGIN_PX, _SCROLL_BAR_PX = 18, 24


class ManualReader(QTextBrowser):
    link_followed = Signal(object, str)  # a page's path, and an anchor in it

    def __init__(self, manual: Manual) -> None:
        super().__init__(openLinks=False)
        self._manual = manual
        self._words: list[str] = []
        self._picture_px = 0
        self.path = manual.front
        self.anchorClicked.connect(self._follow)
        self._refit = QTimer(self, singleShot=True, interval=150)
        self._refit.timeout.connect(self._render_in_place)
        themes().changed.connect(self._render_in_place)

    def show_page(self, path: Path, anchor: str, words: list[str]) -> None:
        """Show a page from an anchor, with `words` marked and the first of them in sight."""
        self.path, self._words = path, words
        self._render()
        self.scrollToAnchor(anchor)
        start = self.cursorForPosition(QPoint(0, 0)).position()
        marks = [each.cursor.position() for each in self.extraSelections()]
        if (first := min((at for at in marks if at >= start), default=None)) is not None:
            cursor = self.textCursor()
            cursor.setPosition(first)
            if (top := self.cursorRect(cursor).top()) > 0.8 * self.viewport().height():
                bar = self.verticalScrollBar()
                bar.setValue(bar.value() + top - self.viewport().height() // 3)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Return a picture of the page, made no wider than the text."""
        image = QImage(str(self.path.parent / QUrl(name).path()))
        if kind != QTextDocument.ResourceType.ImageResource.value or image.isNull():
            return None
        if image.width() > self._picture_px:
            ratio = self.devicePixelRatioF()
            smooth = Qt.TransformationMode.SmoothTransformation
            image = image.scaledToWidth(round(self._picture_px * ratio), smooth)
            image.setDevicePixelRatio(ratio)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._picture_px not in (0, self._room_px()):
            self._refit.start()

    def _room_px(self) -> int:
        return max(200, self.width() - 2 * _MARGIN_PX - _SCROLL_BAR_PX)

    def _render(self) -> None:
        self._picture_px, document = self._room_px(), self.document()
        document.clear()  # and with it the pictures of the size before
        document.setDefaultStyleSheet(_STYLE.format(**vars(themes().current)))
        document.setDocumentMargin(_MARGIN_PX)
        html = self._manual.pages[self.path].html.replace("\n</code></pre>", "</code></pre>")
        self.setHtml(re.sub("<p>(?=<img)", '<p class="picture">', html))
        document.size()  # lays the whole page out, so that it can be scrolled at once
        marks = []
        for word in self._words:
            cursor = QTextCursor(document)
            while not (cursor := document.find(word, cursor)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = cursor
                mark.format.setBackground(QColor("#f0d060"))
                mark.format.setForeground(QColor("#14171b"))
        self.setExtraSelections(marks)

    def _render_in_place(self) -> None:
        start = self.cursorForPosition(QPoint(_MARGIN_PX, 4)).position()
        scrolled = self.verticalScrollBar().value() > 0
        self._render()
        if scrolled:
            cursor = self.textCursor()
            cursor.setPosition(start)
            self.verticalScrollBar().setValue(self.cursorRect(cursor).top())

    def _follow(self, url: QUrl) -> None:
        path = (self.path.parent / url.path()).resolve() if url.path() else self.path
        if url.scheme():
            QDesktopServices.openUrl(url)
        elif path in self._manual.pages:
            self.link_followed.emit(path, url.fragment())
        else:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
