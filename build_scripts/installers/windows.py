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
    ROOT,
    VERSION,
    apt_install,
    empty_folder,
    pinned_requirements,
    print_size,
    print_step,
    python_of,
    require,
    run,
)
from installers.trial import make_foreign_proj_folder, run_trial
from installers.wine import Wine, clean_wine, windows_python

WORK = BUILD / "windows"
INSTALLER = DIST / f"qingyuan-{VERSION}-setup.exe"
PORTABLE = DIST / f"qingyuan-{VERSION}-portable.zip"
_ON_WINDOWS = os.name == "nt"
_OPEN_COMMAND_KEY = r"HKCU\Software\Classes\Qingyuan.Project\shell\open\command"


class NativeWindows:
    """Runs commands on real Windows, through the same methods that `Wine` has."""

    def __init__(self, folder: Path) -> None:
        self.drive = folder

    def output(
        self, *command: object, cwd: Path | None = None, env: Mapping[str, str] | None = None
    ) -> tuple[int, str]:
        """Runs a command, and returns its exit code and what it printed."""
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


Windows = NativeWindows | Wine


@contextmanager
def clean_windows(name: str) -> Iterator[Windows]:
    """Yields real Windows with an empty working folder, or on Linux a newly set up wine."""
    if _ON_WINDOWS:
        yield NativeWindows(empty_folder(WORK / name))
    else:
        with clean_wine(WORK / name) as wine:
            yield wine


def _run(
    windows: Windows,
    *command: object,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> str:
    """Runs a Windows command and prints its output. If it fails, the whole script ends."""
    code, printed = windows.output(*command, cwd=cwd, env=env)
    print(printed, end="", flush=True)
    require(code == 0, f"{' '.join(map(str, command))} ended with {code}")
    return printed


def _prepare_python(section: str) -> Path:
    """Sets up a Windows Python with the product's libraries, and those for `build` or `checks`."""
    folder = WORK / f"python-{section}"
    if not _ON_WINDOWS:
        return windows_python(folder, section)
    venv.create(folder, with_pip=True, clear=True)
    run(python_of(folder), *PIP_INSTALL, *pinned_requirements("product", section))
    return python_of(folder)


def test_engine(*arguments: str) -> None:
    """Runs the engine's tests with the Windows Python, in a temporary folder with a Chinese name."""
    python = _prepare_python("checks")
    print_step("The engine's tests")
    with clean_windows("tester") as windows:
        temporary = windows.path(empty_folder(windows.drive / "临时 文件") / "tests")
        options = ("--ignore=tests/gui", "-pno:pytest-qt", "-pno:cacheprovider", "--tb=short")
        parallel = ("--numprocesses=2", "--dist=loadfile", f"--basetemp={temporary}")
        cache = {"NUMBA_CACHE_DIR": windows.path(WORK / "kernels")}
        _run(windows, python, "-m", "pytest", *options, *parallel, *arguments, cwd=ROOT, env=cache)


def _makensis() -> list[str]:
    """The command that runs the NSIS compiler, which is installed if it is missing."""
    if not _ON_WINDOWS:
        apt_install("nsis")
        return ["makensis", "-XTarget amd64-unicode"]  # wine here runs no 32-bit program
    default_path = Path(os.environ["PROGRAMFILES(X86)"], "NSIS/makensis.exe")
    if not (shutil.which("makensis") or default_path.exists()):
        require(shutil.which("winget"), "first install NSIS 3")
        run("winget", "install", "--exact", "--id", "NSIS.NSIS")
    return [shutil.which("makensis") or str(default_path)]


def freeze() -> None:
    """Runs PyInstaller with the Windows Python."""
    python = _prepare_python("build")
    print_step("Freezing")
    with clean_windows("builder") as windows:
        arguments = pyinstaller_arguments(empty_folder(WORK / "frozen"))
        _run(
            windows,
            python,
            *(
                windows.path(argument) if isinstance(argument, Path) else argument
                for argument in arguments
            ),
        )


def pack() -> None:
    """Makes the installer and the portable zip from the frozen program, side by side."""
    print_step("Packing")
    DIST.mkdir(exist_ok=True)
    frozen = WORK / "frozen"
    definitions = {
        "VERSION": VERSION,
        "BUNDLE": frozen / "qingyuan",
        "ICON": frozen / "scratch/qingyuan/qingyuan.ico",
        "OUTPUT": INSTALLER,
    }
    with ThreadPoolExecutor(1) as background:
        zipped = background.submit(
            shutil.make_archive, str(PORTABLE.with_suffix("")), "zip", frozen, "qingyuan"
        )
        options = [
            "-V2",
            "-WX",
            "-INPUTCHARSET",
            "UTF8",
            *(f"-D{name}={value}" for name, value in definitions.items()),
        ]
        run(*_makensis(), *options, HERE / "installer.nsi", env={"LC_ALL": "C.UTF-8"})
        zipped.result()


def try_installed() -> None:
    """Tests installing, upgrading, the trial and uninstalling, and then the portable zip."""
    with clean_windows("clean") as windows:
        program_folder, documents = (
            windows.drive / "软件/清源",
            empty_folder(windows.drive / "我的 文档"),
        )
        print_step("Installing over an older copy")
        _run(windows, INSTALLER, "/S", f"/D={windows.path(program_folder)}")
        old_file, user_project = (
            program_folder / "qingyuan-files/left-over.dll",
            program_folder / "某县.qyproj",
        )
        for file in (old_file, user_project):
            file.touch()
        _run(windows, INSTALLER, "/S")
        require(
            user_project.exists() and not old_file.exists(),
            "an upgrade replaces the program, and only that",
        )
        require(
            "qingyuanw.exe" in windows.output("reg", "query", _OPEN_COMMAND_KEY)[1],
            ".qyproj files open",
        )
        require(
            _ON_WINDOWS or len(list((WORK / "clean").rglob("清源.lnk"))) == 2,
            "the shortcuts are made",
        )
        foreign = {"PROJ_LIB": windows.path(make_foreign_proj_folder(windows.drive / "other-gis"))}

        def qingyuan(*arguments: str) -> None:
            program = "qingyuanw.exe" if arguments == ("selftest",) else "qingyuan.exe"
            _run(
                windows,
                windows.path(program_folder / program),
                *arguments,
                cwd=documents,
                env=foreign,
            )

        run_trial(qingyuan, documents)
        print_step("Uninstalling")
        _run(windows, windows.path(program_folder / "uninstall.exe"), "/S")
        for _ in range(120):  # the uninstaller returns at once, and a copy of it does the work
            if (
                list(program_folder.iterdir()) == [user_project]
                and windows.output("reg", "query", _OPEN_COMMAND_KEY)[0]
            ):
                break
            time.sleep(1)
        else:
            sys.exit("Failed: the uninstaller removes the program, and only that")
        require(not any((WORK / "clean").rglob("清源.lnk")), "the shortcuts are removed")
        print_step("The portable copy")
        shutil.unpack_archive(PORTABLE, documents)
        _run(
            windows,
            windows.path(documents / "qingyuan/qingyuan.exe"),
            "check",
            "汉江/project.qyproj",
            cwd=documents,
        )


def build() -> None:
    """Builds the installer and the portable zip, and tests them."""
    _makensis()
    test_engine()
    freeze()
    pack()
    try_installed()
    print_size(INSTALLER)
    print_size(PORTABLE)
