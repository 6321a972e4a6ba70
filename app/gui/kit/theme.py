"""The light and dark themes."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

# After Okabe and Ito: told apart by colour-blind readers, and legible on both backgrounds.
SERIES = ("#2b8cd6", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#999933", "#8a8f98")


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    panel: str
    line: str
    text: str
    muted: str
    accent: str
    good: str
    warning: str
    error: str


THEMES = {
    "dark": Theme(
        "dark", "#1d2127", "#14171b", "#39404a", "#e8ebef", "#9aa4b1",
        "#4da6f0", "#3fc79a", "#f0b432", "#ff7a59",
    ),
    "light": Theme(
        "light", "#eef0f3", "#ffffff", "#c5cbd3", "#1a1e23", "#58626e",
        "#0b69b7", "#00775a", "#8f5c00", "#bb3a0a",
    ),
}  # fmt: skip

_TICK = Path(__file__).with_name("tick.svg").as_posix()
# Widgets ask for a look with the property "role"; see `widgets.set_role`.
_STYLE = """
QToolBar {{ border: 0; spacing: 6px; padding: 4px 6px; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {line}; }}
QTabBar::tab {{ background: none; color: {muted}; padding: 5px 14px; border: 0;
               border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover {{ color: {text}; }}
QDockWidget {{ color: {muted}; }}
QDockWidget::title {{ padding: 3px 6px; }}
QStatusBar::item {{ border: 0; }}
QHeaderView::section {{ background: {window}; color: {muted}; border: 0; padding: 3px 6px;
                       border-bottom: 1px solid {line}; }}
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked,
QRadioButton::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {muted}; background: {panel}; }}
QCheckBox::indicator:checked, QAbstractItemView::indicator:checked {{
    width: 12px; height: 12px; border: 1px solid {accent}; background: #0b69b7;
    image: url("{tick}"); }}
QCheckBox::indicator:checked:disabled {{ background: {muted}; border-color: {muted}; }}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QRadioButton::indicator:checked {{
    width: 6px; height: 6px; border: 4px solid {accent}; border-radius: 7px; background: white; }}
QTableView {{ gridline-color: {line}; }}
QLineEdit {{ border: 1px solid {line}; border-radius: 2px; padding: 2px; background: {panel}; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit:disabled {{ background: {window}; }}
QComboBox QLineEdit, QAbstractSpinBox QLineEdit {{ border: 0; padding: 0; }}
QLineEdit[role="wrong"] {{ border: 2px dashed {error}; padding: 1px; }}
QToolTip {{ background: {panel}; color: {text}; border: 1px solid {line}; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="heading"] {{ font-size: 13pt; font-weight: 600; }}
QLabel[role="recording"] {{ font-size: 13pt; font-weight: 600; color: {error}; }}
QLabel[role="figure"] {{ font-size: 24pt; font-weight: 700; }}
QLabel[role="good"] {{ color: {good}; font-weight: 600; }}
QLabel[role="warning"] {{ color: {warning}; font-weight: 600; }}
QLabel[role="caveat"] {{ color: {warning}; }}
QLabel[role="error"] {{ color: {error}; font-weight: 600; }}
QLabel[role="strong"] {{ font-weight: 600; }}
QLabel[role="live"], QLabel[role="recorded"], QLabel[role="replay"], QLabel[role="idle"] {{
    background: #58626e; color: white; font-weight: 700; border-radius: 4px; }}
QLabel[role="live"] {{ background: #00775a; }}
QLabel[role="recorded"] {{ background: #c23b0b; }}
QLabel[role="replay"] {{ background: #7b3fc4; }}
QLabel[role="paused"] {{ background: #e69f00; color: #14171b; font-weight: 700; }}
QToolButton[role="corner"], QToolButton[role="corner-alert"] {{
    background: {window}; color: {text}; border: 1px solid {line}; border-radius: 3px; }}
QToolButton[role="corner"]:hover {{ border-color: {text}; }}
QToolButton[role="corner-alert"] {{ background: #c23b0b; color: white; }}
QLabel[role="badge"] {{ background: #e69f00; color: #14171b; font-weight: 700;
                       border-radius: 4px; padding: 2px 12px; }}
QPushButton[role="large"], QPushButton[role="primary"], QPushButton[role="danger"] {{
    font-size: 12pt; font-weight: 600; padding: 7px 14px; border-radius: 5px;
    border: 1px solid {line}; background: {panel}; }}
QPushButton[role="primary"] {{ background: #0b69b7; border-color: #0b69b7; color: white; }}
QPushButton[role="danger"] {{ background: #c23b0b; border-color: #c23b0b; color: white; }}
QPushButton[role="large"]:hover, QPushButton[role="primary"]:hover,
QPushButton[role="danger"]:hover {{ border-color: {text}; }}
QPushButton[role="large"]:disabled, QPushButton[role="primary"]:disabled,
QPushButton[role="danger"]:disabled {{
    background: {window}; color: {muted}; border-color: {line}; }}
QPushButton[role="small"] {{ padding: 3px 8px; }}
QPushButton[role="replay"] {{ background: #7b3fc4; color: white; font-weight: 600; border: 0;
                             border-radius: 4px; padding: 4px 8px; }}
QFrame[role="replayed"] {{ border: 3px solid #7b3fc4; }}
QFrame[role="watched"] {{ border: 3px solid transparent; }}
QDialog QPushButton[role="primary"] {{ font-size: {points}pt; padding: 4px 18px; }}
QFrame[role="info"] {{ background: {panel}; border-left: 6px solid {accent}; }}
QFrame[role="done"] {{ background: {panel}; border-left: 6px solid {good}; }}
QFrame[role="caution"] {{ background: {panel}; border-left: 6px solid {warning}; }}
QFrame[role="fault"] {{ background: {panel}; border-left: 6px solid {error}; }}
"""


class _Themes(QObject):
    changed = Signal()
    current = THEMES["dark"]


@cache
def themes() -> _Themes:
    """Return the one object that holds the `current` theme and emits `changed` on a switch."""
    return _Themes()


def series_colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def apply_theme(name: str) -> None:
    theme = themes().current = THEMES.get(name, THEMES["dark"])
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    for colour, roles in (
        (theme.panel, (role.Base,)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Link, role.Accent)),
        ("#0b69b7", (role.Highlight,)),
        ("#ffffff", (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.muted))
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    style = _STYLE.format(**vars(theme), tick=_TICK, points=application.font().pointSize())
    if application.styleSheet() != style:
        if not application.styleSheet():
            application.setStyle("Fusion")
        application.setPalette(palette)
        application.setStyleSheet(style)
        themes().changed.emit()
