"""The Windows installer and the portable zip: built and tried on Windows itself, or under wine."""

import os
import shutil
import subprocess
import sys
import time
import venv
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from installers.bundle import pyinstaller_arguments
from installers.tools import (
    BUILD,
    DIST,
    HERE,
    PIP_INSTALL,
    VERSION,
    announce,
    apt_install,
    emptied,
    pinned,
    python_of,
    require,
    run,
    step,
)
from installers.trial import foreign_settings, try_out
from installers.wine import Wine, clean_wine, windows_python

WORK = BUILD / "windows"
INSTALLER = DIST / f"qingyuan-{VERSION}-setup.exe"
PORTABLE = DIST / f"qingyuan-{VERSION}-portable.zip"
_NATIVE = os.name == "nt"
_OPENS = r"HKCU\Software\Classes\Qingyuan.Project\shell\open\command"


class Native:
    """Windows itself, with what `Wine` offers."""

    def __init__(self, folder: Path) -> None:
        self.drive = folder

    def output(
        self, *command: object, cwd: Path | None = None, env: Mapping[str, str] | None = None
    ) -> tuple[int, str]:
        # NSIS takes the rest of the line after /D= as it is, without quotes.
        line = " ".join(
            part if part.startswith("/D=") else subprocess.list2cmdline([part])
            for part in map(str, command)
        )
        done = subprocess.run(
            line, cwd=cwd, env=os.environ | dict(env or {}), capture_output=True, check=False
        )
        return done.returncode, (done.stdout + done.stderr).decode("mbcs", "replace")

    def path(self, path: Path) -> str:
        return str(path)


Windows = Native | Wine


@contextmanager
def clean_windows(name: str) -> Iterator[Windows]:
    if _NATIVE:
        yield Native(emptied(WORK / name))
    else:
        with clean_wine(WORK / name) as wine:
            yield wine


def _run(
    windows: Windows,
    *command: object,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> str:
    code, printed = windows.output(*command, cwd=cwd, env=env)
    print(printed, end="", flush=True)
    require(code == 0, f"{' '.join(map(str, command))} ended with {code}")
    return printed


def _python() -> Path:
    if not _NATIVE:
        return windows_python(WORK / "python")
    venv.create(WORK / "python", with_pip=True, clear=True)
    run(python_of(WORK / "python"), *PIP_INSTALL, *pinned("product", "build"))
    return python_of(WORK / "python")


def _makensis() -> list[str]:
    if not _NATIVE:
        apt_install("nsis")
        return ["makensis", "-XTarget amd64-unicode"]  # wine here runs no 32-bit program
    usual = Path(os.environ["PROGRAMFILES(X86)"], "NSIS/makensis.exe")
    if not (shutil.which("makensis") or usual.exists()):
        require(shutil.which("winget"), "first install NSIS 3")
        run("winget", "install", "--exact", "--id", "NSIS.NSIS")
    return [shutil.which("makensis") or str(usual)]


def freeze() -> None:
    python = _python()
    step("Freezing")
    with clean_windows("builder") as windows:
        arguments = pyinstaller_arguments(emptied(WORK / "frozen"))
        _run(
            windows,
            python,
            *(windows.path(each) if isinstance(each, Path) else each for each in arguments),
        )


def pack() -> None:
    step("Packing")
    DIST.mkdir(exist_ok=True)
    frozen = WORK / "frozen"
    defined = {
        "VERSION": VERSION,
        "BUNDLE": frozen / "qingyuan",
        "ICON": frozen / "scratch/qingyuan/qingyuan.ico",
        "OUTPUT": INSTALLER,
    }
    with ThreadPoolExecutor(1) as aside:
        zipped = aside.submit(
            shutil.make_archive, str(PORTABLE.with_suffix("")), "zip", frozen, "qingyuan"
        )
        options = [
            "-V2",
            "-WX",
            "-INPUTCHARSET",
            "UTF8",
            *(f"-D{name}={value}" for name, value in defined.items()),
        ]
        run(*_makensis(), *options, HERE / "installer.nsi", env={"LC_ALL": "C.UTF-8"})
        zipped.result()


def try_installed() -> None:
    with clean_windows("clean") as windows:
        home, documents = windows.drive / "软件/清源", emptied(windows.drive / "我的 文档")
        step("Installing over an older copy")
        _run(windows, INSTALLER, "/S", f"/D={windows.path(home)}")
        old, kept = home / "qingyuan-files/left-over.dll", home / "某县.qyproj"
        for file in (old, kept):
            file.touch()
        _run(windows, INSTALLER, "/S")
        require(
            kept.exists() and not old.exists(), "an upgrade replaces the program, and only that"
        )
        require("qingyuanw.exe" in windows.output("reg", "query", _OPENS)[1], ".qyproj files open")
        require(
            _NATIVE or len(list((WORK / "clean").rglob("清源.lnk"))) == 2,
            "the shortcuts are made",
        )
        foreign = {"PROJ_LIB": windows.path(foreign_settings(windows.drive / "other-gis"))}

        def qingyuan(*arguments: str) -> None:
            program = "qingyuanw.exe" if arguments == ("selftest",) else "qingyuan.exe"
            _run(windows, windows.path(home / program), *arguments, cwd=documents, env=foreign)

        try_out(qingyuan, documents)
        step("Uninstalling")
        _run(windows, windows.path(home / "uninstall.exe"), "/S")
        for _ in range(120):  # it goes on as a copy of itself
            if list(home.iterdir()) == [kept] and windows.output("reg", "query", _OPENS)[0]:
                break
            time.sleep(1)
        else:
            sys.exit("Failed: the uninstaller removes the program, and only that")
        require(not any((WORK / "clean").rglob("清源.lnk")), "the shortcuts are removed")
        step("The portable copy")
        shutil.unpack_archive(PORTABLE, documents)
        _run(
            windows,
            windows.path(documents / "qingyuan/qingyuan.exe"),
            "check",
            "汉江/project.qyproj",
            cwd=documents,
        )


def build() -> None:
    _makensis()
    freeze()
    pack()
    try_installed()
    announce(INSTALLER)
    announce(PORTABLE)
