"""Fonts and colours."""

from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from engine.core.assets import ASSETS, FONT

ACCENT = "#1f6f6b"
LEVEL_COLOURS = {"error": "#c0392b", "warning": "#b9770e", "info": "#5d7b8a"}
GOOD = "#2e8b57"
ABSENT = "#c4ccd0"
MUTED = "#6b7780"
CHANGED = "#a05a00"
CHANGED_BACKGROUND = "#fff4dc"
WRONG_BACKGROUND = "#fde3e0"
_WINDOWS_FONT = "Microsoft YaHei UI"
# A widget picks one of the styles below through its property `role`.
_STYLE = f"""
QToolBar {{ background: white; border: none; border-bottom: 1px solid #d9dfe2; padding: 3px 8px;
    spacing: 2px; }}
QToolBar QToolButton {{ padding: 4px 10px; border-radius: 4px; }}
QToolBar QToolButton:hover {{ background: #e8f1f0; }}
QMenuBar, QStatusBar {{ background: white; }}
QStatusBar::item {{ border: none; }}
QTabWidget::pane {{ border: none; border-top: 1px solid #d9dfe2; }}
QTabBar::tab {{ padding: 6px 14px; border: none; border-bottom: 2px solid transparent; color: #44515a; }}
QTabBar::tab:selected {{ color: {ACCENT}; border-bottom-color: {ACCENT}; font-weight: bold; }}
QTabBar::tab:disabled {{ color: #b5bdc2; }}
QTabBar#main::tab {{ padding: 7px 28px; font-size: 11pt; }}
QPushButton {{ background: white; border: 1px solid #c3ccd1; border-radius: 4px; padding: 4px 12px; }}
QPushButton:hover {{ border-color: {ACCENT}; color: {ACCENT}; }}
QPushButton:disabled {{ color: #a9b2b7; border-color: #dde2e5; }}
QPushButton::menu-indicator {{ subcontrol-position: right center; right: 3px; }}
QPushButton[role="primary"] {{ background: {ACCENT}; border-color: {ACCENT}; color: white;
    font-weight: bold; padding: 4px 22px; }}
QPushButton[role="primary"]:hover {{ background: #185955; }}
QPushButton[role="primary"]:disabled {{ background: #a9c4c2; border-color: #a9c4c2; }}
QPushButton[role="link"] {{ border: none; background: transparent; color: {ACCENT};
    padding: 2px 4px; text-align: left; }}
QPushButton[role="link"]:hover {{ text-decoration: underline; }}
QFrame[role="card"] {{ background: white; border: 1px solid #dde2e5; border-radius: 6px; }}
QFrame[role="banner"] {{ background: {CHANGED_BACKGROUND}; border: 1px solid #ecd29b; border-radius: 4px; }}
QLabel[role="title"] {{ font-size: 22pt; color: {ACCENT}; }}
QLabel[role="heading"] {{ font-size: 11pt; font-weight: bold; }}
QLabel[role="figure"] {{ font-size: 14pt; color: {ACCENT}; font-weight: bold; }}
QLabel[role="muted"] {{ color: {MUTED}; }}
QLabel[role="changed"] {{ color: {CHANGED}; font-weight: bold; }}
QLabel[role="wrong"] {{ color: {LEVEL_COLOURS["error"]}; font-weight: bold; }}
QLabel[role="formula"] {{ background: #f3f7f7; border-radius: 4px; padding: 5px 8px; }}
QListWidget {{ border: 1px solid #dde2e5; border-radius: 6px; outline: none; padding: 3px; }}
QListWidget::item {{ height: 27px; padding: 0 6px; border-radius: 4px; }}
QListWidget::item:selected {{ background: #d8ebe9; color: #123f3c; }}
QTableView {{ border: 1px solid #dde2e5; gridline-color: #e9edef; }}
QHeaderView::section {{ background: #eef3f3; border: none; border-right: 1px solid #dde2e5;
    border-bottom: 1px solid #c9d2d6; padding: 3px 8px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QScrollArea {{ border: none; background: transparent; }}
QProgressBar {{ border: 1px solid #c3ccd1; border-radius: 3px; text-align: center; max-height: 14px; }}
QProgressBar::chunk {{ background: #7fbdb8; }}
"""


def apply_theme(application: QApplication) -> None:
    """Sets a light theme, whatever the desktop's is, because a map's colours have a meaning."""
    font = _font()
    palette = _palette()
    application.setStyle("Fusion")
    application.setFont(font)
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)
    application.setWindowIcon(QIcon(str(ASSETS / "icon.png")))


def _font() -> QFont:
    """Windows' own Chinese font where it is installed, and otherwise the one that is shipped."""
    families = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(FONT)))
    if QFontDatabase.hasFamily(_WINDOWS_FONT):
        families = [_WINDOWS_FONT, *families]
    font = QFont()
    font.setFamilies(families)
    font.setPointSizeF(9.5)
    return font


def _palette() -> QPalette:
    palette = QPalette(QColor("#fbfcfc"), QColor("#f4f6f7"))
    palette.setColor(QPalette.ColorRole.Highlight, QColor("#bfe0dd"))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor("#10201f"))
    palette.setColor(QPalette.ColorRole.AlternateBase, QColor("#f8fafa"))
    palette.setColor(QPalette.ColorRole.Link, QColor(ACCENT))
    palette.setColor(QPalette.ColorRole.PlaceholderText, QColor("#97a2a8"))
    return palette
