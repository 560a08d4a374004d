"""Starts the window, with its language, its log, and words in place of a traceback."""

import ctypes
import faulthandler
import logging
import logging.handlers
import os
import platform
import sys
import traceback
from pathlib import Path

from PySide6.QtCore import QLibraryInfo, QTimer, QTranslator
from PySide6.QtWidgets import QApplication

from engine.core.i18n import language, set_language
from engine.core.version import VERSION
from gui import dialogs, recovery
from gui.garbage import collect_on_this_thread
from gui.home import home, log_file, preferences
from gui.theme import apply_theme
from gui.window import RESULTS, MainWindow


def start_application(arguments: list[str]) -> QApplication:
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)  # or Qt crashes under wine
    found = QApplication.instance()
    application = (
        found if isinstance(found, QApplication) else QApplication(["qingyuan", *arguments])
    )
    application.setApplicationName("Qingyuan")
    collect_on_this_thread(application)
    apply_theme(application)
    translate_qt(application)
    return application


def translate_qt(application: QApplication) -> None:
    """Qt's own buttons and dialogs."""
    translator = application.findChild(QTranslator) or QTranslator(application)
    application.removeTranslator(translator)
    if translator.load(
        f"qtbase_{language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    ):
        application.installTranslator(translator)


def _start_log() -> None:
    handler = logging.handlers.RotatingFileHandler(
        log_file(), maxBytes=1_000_000, backupCount=1, encoding="utf-8"
    )
    logging.basicConfig(
        handlers=[handler], level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s"
    )
    logging.getLogger("rasterio").setLevel(logging.ERROR)
    logging.info("Qingyuan %s on %s", VERSION, platform.platform())
    faulthandler.enable((home() / "crash.log").open("a"))


def open_window(arguments: list[str]) -> int:
    _start_log()
    if "QINGYUAN_LANGUAGE" not in os.environ:
        set_language(str(preferences().value("language", "zh_CN")))
    application = start_application(arguments)
    named = [Path(argument) for argument in application.arguments()[1:]]
    project = next(iter(named or [path for path in recovery.unsaved() if path.exists()]), None)
    while True:
        window = _shown(project)
        application.exec()
        if window.next_language is None:
            return 0
        set_language(window.next_language)
        preferences().setValue("language", window.next_language)
        translate_qt(application)
        project = window.last_project
        window.deleteLater()


def _shown(project: Path | None) -> MainWindow:
    window = MainWindow()
    sys.excepthook = lambda *failure: dialogs.show_crash(
        window, "".join(traceback.format_exception(*failure))
    )
    window.show()

    def open_project() -> None:
        window.commands.open(project)
        if window.session.results and not window.session.is_modified:
            window.show_tab(RESULTS)

    if project:
        QTimer.singleShot(0, window, open_project)
    return window
