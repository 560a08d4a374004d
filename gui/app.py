"""Starts the window: sets its language, opens its log, and turns a crash into a message."""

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
from engine.core.user_folders import app_data_folder
from engine.core.version import VERSION
from gui import dialogs, recovery
from gui.fcitx_typing import type_through_fcitx
from gui.garbage_collection import collect_on_this_thread
from gui.theme import apply_theme
from gui.user_files import log_file, preferences
from gui.window import RESULTS, MainWindow


def start_application(arguments: list[str]) -> QApplication:
    """Sets Qt up with the program's theme and language, reusing its application if there is one."""
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)  # or Qt crashes under wine
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        application = QApplication(["qingyuan", *arguments])
    application.setApplicationName("Qingyuan")
    collect_on_this_thread(application)
    apply_theme(application)
    translate_qt(application)
    return application


def translate_qt(application: QApplication) -> None:
    """Puts Qt's own buttons and dialogs into the current language."""
    translator = application.findChild(QTranslator) or QTranslator(application)
    application.removeTranslator(translator)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if translator.load(f"qtbase_{language()}", folder):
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
    faulthandler.enable((app_data_folder() / "crash.log").open("a"))


def open_window(arguments: list[str]) -> int:
    """Runs the window until the user quits. A change of language closes it and opens a new one."""
    _start_log()
    if "QINGYUAN_LANGUAGE" not in os.environ:
        set_language(str(preferences().value("language", "zh_CN")))
    application = start_application(arguments)
    QTimer.singleShot(0, application, lambda: type_through_fcitx(application))
    project = _first_project(application.arguments()[1:])
    while True:
        window = _show_window(project)
        application.exec()
        if window.next_language is None:
            return 0
        set_language(window.next_language)
        preferences().setValue("language", window.next_language)
        translate_qt(application)
        project = window.last_project
        window.deleteLater()


def _first_project(arguments: list[str]) -> Path | None:
    """The project named on the command line, or else one with unsaved work to recover."""
    if arguments:
        return Path(arguments[0])
    return next((path for path in recovery.unsaved_texts() if path.exists()), None)


def _show_window(project: Path | None) -> MainWindow:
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
