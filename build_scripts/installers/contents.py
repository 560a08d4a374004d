"""What goes into the frozen program, and what is left out. This runs inside PyInstaller."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata, util
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

from installers.tools import ROOT, VERSION, pinned_requirements

Entry = tuple[str, str, str]  # place in the bundle, source, and kind
ON_WINDOWS = sys.platform == "win32"
FOLDER = "qingyuan-files"
# The programs, and whether each has a console. Like pythonw, qingyuanw has none.
PROGRAMS = {"qingyuan": True, **({"qingyuanw": False} if ON_WINDOWS else {})}
_GDAL_PACKAGES = ("rasterio", "pyogrio")
# These need their source files: numba finds a kernel's cache, and python-docx its templates, by them.
AS_SOURCE = {"engine": "pyz+py", "docx": "pyz+py"}
_UNUSED = """
    tkinter readline curses setuptools pkg_resources pip pytest _pytest mypy hypothesis rich pygments
    openpyxl pyflwdir IPython jinja2 yaml lxml.objectify matplotlib.pyplot pandas.tests
    numpy.distutils numba.tests numba.testing numba.cuda numba.pycc
    PIL._avif PIL._webp PIL.ImageTk PIL.ImageQt
    scipy.stats scipy.signal scipy.integrate scipy.interpolate scipy.io scipy.cluster scipy.odr
    pyqtgraph.examples pyqtgraph.opengl pyqtgraph.flowchart pyqtgraph.console pyqtgraph.jupyter
    PySide6.QtNetwork PySide6.QtQml PySide6.QtQuick PySide6.QtSql PySide6.QtTest PySide6.QtUiTools
    PySide6.QtDBus
"""
UNUSED_MODULES = _UNUSED.split()
_UNUSED_FILES = re.compile(
    "|".join(
        [
            r"opengl32sw|libqgtk3|numba/np/ufunc/(tbb|omp)pool|libgomp|virtualkeyboard|Qt6(Quick|Qml|Pdf|Network|Wayland|Wl|EglFS)",
            r"/plugins/(tls|networkinformation|generic|egldeviceintegrations|wayland.*|xcbglintegrations)/",
            r"/plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhr|vnc|wayland|direct2d)",
            r"/plugins/imageformats/(lib)?q(?!ico|svg)",
            r"/translations/(?!qtbase_zh_CN|zh_CN)",
            r"mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts|ttf/(STIX|DejaVuSerif|DejaVuSansMono)))",
            r"(rasterio|pyogrio)/.*\.(pxd|pxi|pyx|h|c|cpp)$|pyogrio/tests|__pycache__",
            # Every desktop has these, and an older copy would clash with its drivers and settings.
            r"^lib(X11|stdc\+\+|gcc_s|fontconfig|freetype)\.so",
        ]
    ),
    re.IGNORECASE,
)


def _folder_of(package: str) -> Path:
    found = util.find_spec(package)
    assert found is not None and found.origin is not None
    return Path(found.origin).parent


def binaries() -> list[tuple[str, str]]:
    """The DLLs that Windows wheels keep beside their packages, which PyInstaller does not find."""
    library_folders = [
        _folder_of(package).with_name(f"{package}.libs") for package in (*_GDAL_PACKAGES, "shapely")
    ]
    return [
        (str(file), file.parent.name) for folder in library_folders for file in folder.glob("*.dll")
    ]


def data() -> list[tuple[str, str]]:
    """The files other than code: our assets, GDAL's and PROJ's data, and some packages' metadata."""
    found = [(str(ROOT / "assets"), "assets")]
    for package in _GDAL_PACKAGES:
        found += collect_data_files(package, includes=["gdal_data/*", "proj_data/*"])
    # For the versions in a run's log.
    return found + [
        entry
        for name in ("numpy", "numba", "pandas", "rasterio", "shapely")
        for entry in copy_metadata(name)
    ]


def hidden_imports() -> list[str]:
    """The modules that compiled code imports, which PyInstaller cannot see."""
    files = [
        (package, file)
        for package in (*_GDAL_PACKAGES, "isal")
        for file in _folder_of(package).glob("*.*")
    ]
    return ["numba._devicearray"] + [
        f"{package}.{file.name.partition('.')[0]}"
        for package, file in files
        if file.suffix in (".py", ".so", ".pyd") and not file.name.startswith("__")
    ]


def without_unused(entries: list[Entry]) -> list[Entry]:
    """Leaves out the files that the program never uses, and the links that led to them."""
    kept = [entry for entry in entries if not _UNUSED_FILES.search(Path(entry[0]).as_posix())]
    places = {entry[0] for entry in kept}
    return [
        entry for entry in kept if entry[2] != "SYMLINK" or "/" in entry[0] or entry[1] in places
    ]


def windows_resources(name: str, work: Path) -> dict[str, object]:
    """A program's icon and version information. The installer takes the same icon from `work`."""
    if not ON_WINDOWS:
        return {}
    from PIL import Image
    from PyInstaller.utils.win32 import versioninfo as info

    Image.open(ROOT / "assets/icon.png").save(work / "qingyuan.ico")
    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {
        "ProductName": "清源",
        "FileDescription": "清源",
        "ProductVersion": VERSION,
        "FileVersion": VERSION,
        "OriginalFilename": f"{name}.exe",
        "LegalCopyright": "MIT License",
    }
    chinese = info.StringTable("080404B0", [info.StringStruct(*entry) for entry in texts.items()])
    parts = [
        info.StringFileInfo([chinese]),
        info.VarFileInfo([info.VarStruct("Translation", [0x804, 1200])]),
    ]
    return {
        "icon": str(work / "qingyuan.ico"),
        "version": info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), parts),
    }


def write_licences(folder: Path, bundled: list[Entry]) -> None:
    """Gathers the licences of Qingyuan, its font, Python and every bundled library."""
    shutil.copytree(ROOT / "assets/licences", folder)
    shutil.copyfile(ROOT / "LICENSE", folder / "Qingyuan.txt")
    shutil.copyfile(ROOT / "assets/fonts/OFL.txt", folder / "NotoSansSC.txt")
    places = (Path(sys.base_prefix), Path(sysconfig.get_path("stdlib")))
    shutil.copyfile(
        next(file for place in places if (file := place / "LICENSE.txt").exists()),
        folder / "Python.txt",
    )
    for pin in [*pinned_requirements("product"), "pyinstaller"]:
        library = metadata.distribution(pin.partition("==")[0])
        about = [
            f"{key}: {value}"
            for key in ("Name", "Version", "License-Expression", "License")
            for value in library.metadata.get_all(key, [])
        ]
        texts = [
            Path(str(library.locate_file(file))).read_text("utf-8", "replace")
            for file in library.files or ()
            if re.match("LICEN[CS]E|COPYING|NOTICE", file.name, re.IGNORECASE)
            and file.suffix not in (".py", ".pyc")
        ]
        (folder / f"{library.name}.txt").write_text(
            "\n\n".join(["\n".join(about), *texts]), "utf-8"
        )
    for package in _system_packages(bundled):
        if (licence := Path("/usr/share/doc", package, "copyright")).exists():
            shutil.copyfile(licence, folder / f"{package}.txt")


def _system_packages(bundled: list[Entry]) -> set[str]:
    """The Debian packages that the bundled system libraries come from."""
    names = [
        f"*/{Path(source).name}"
        for _, source, _ in bundled
        if source.startswith(("/lib", "/usr/lib/x86"))
    ]
    if not names or not shutil.which("dpkg"):
        return set()
    owners = subprocess.run(
        ["dpkg", "-S", *names], capture_output=True, text=True, check=False
    ).stdout
    return {line.partition(":")[0] for line in owners.splitlines()}
