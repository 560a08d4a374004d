"""The .deb: built inside Debian 11, so that it runs there and on what is newer, and tried there."""

import os
import shlex
import shutil
from pathlib import Path

from installers.bundle import pyinstaller_arguments
from installers.tools import (
    BUILD,
    DIST,
    HERE,
    ROOT,
    VERSION,
    announce,
    apt_install,
    emptied,
    install_for,
    may_install,
    pinned,
    require,
    run,
    step,
    virtual_screen,
)
from installers.trial import foreign_settings, try_out

WORK = BUILD / "debian"
PACKAGE = DIST / f"qingyuan_{VERSION}_amd64.deb"
_PLATFORMS = [*(f"manylinux_2_{minor}_x86_64" for minor in range(5, 32)), "manylinux2014_x86_64"]
_PYTHON = "opt/python/bin/python3.11"
_TO_BUILD_PYTHON = "gcc make libc6-dev xz-utils"
_HEADERS = "zlib1g-dev libbz2-dev liblzma-dev libffi-dev libssl-dev libsqlite3-dev"
_DEPENDS = (
    "libc6 (>= 2.30), libstdc++6, libgl1, libegl1, libxcb1, libx11-6, libfontconfig1, libfreetype6"
)


def inside(system: Path, script: str, **variables: str) -> None:
    """Runs a shell script there. Its mounts are its own, and end with it."""
    mounted = (
        'mount -t proc proc "$0/proc" && mount -t tmpfs shm "$0/dev/shm" && exec chroot "$0" "$@"'
    )
    variables = {
        "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
        "LANG": "C.UTF-8",
        "DEBIAN_FRONTEND": "noninteractive",
        **{name: value for name, value in os.environ.items() if name.lower().endswith("_proxy")},
        **variables,
    }
    clean = ["env", "-i", *(f"{name}={value}" for name, value in variables.items())]
    run("unshare", "--mount", "sh", "-c", mounted, system, *clean, "sh", "-ec", script)


def _fresh_system(name: str) -> Path:
    """A copy of the least Debian 11, which is fetched once."""
    base = WORK / "base"
    if not (base / "complete").exists():
        step("Fetching Debian 11")
        run("unshare", "--mount", "debootstrap", "--variant=minbase", "bullseye", emptied(base))
        (base / "complete").touch()
    run("cp", "-a", f"{base}/.", emptied(WORK / name))
    for file in ("etc/hosts", "etc/resolv.conf"):
        shutil.copyfile(f"/{file}", WORK / name / file)
    return WORK / name


def _builder(qt_libraries: list[str]) -> Path:
    """Debian 11 has Python 3.9, so 3.11 is compiled from Debian 12's source."""
    if (WORK / "builder/complete").exists():
        return WORK / "builder"
    system = _fresh_system("builder")
    step("Compiling Python 3.11")
    inside(
        system,
        f"""
        cd /etc/apt
        sed 's/^deb /deb-src /; s/bullseye/bookworm/' sources.list > sources.list.d/source.list
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends {_TO_BUILD_PYTHON} {_HEADERS} \\
            {" ".join(qt_libraries)} > /dev/null
        cd /tmp
        apt-get source -qq --download-only python3.11
        tar xf python3.11_*.orig.tar.?z
        cd Python-3.11*
        ./configure -q --prefix=/opt/python --enable-shared --without-ensurepip --disable-test-modules \\
            OPT='-DNDEBUG -O2 -fwrapv' LDFLAGS=-Wl,-rpath,/opt/python/lib
        make -s -j"$(nproc)"
        make -s install > /dev/null
        touch /complete
        """,
    )
    return system


def freeze(qt_libraries: list[str]) -> Path:
    system = _builder(qt_libraries)
    step("Freezing")
    install_for(
        system / "opt/python/lib/python3.11/site-packages", _PLATFORMS, pinned("product", "build")
    )
    source = emptied(system / "source")
    for name in (
        "main.py",
        "LICENSE",
        "requirements.txt",
        "engine",
        "gui",
        "assets",
        "build_scripts",
    ):
        run("cp", "-r", ROOT / name, source)
    emptied(system / "frozen")
    arguments = pyinstaller_arguments(Path("/frozen"), Path("/source"))
    inside(system, shlex.join([f"/{_PYTHON}", *map(str, arguments)]), HOME="/root")
    return system / "frozen/qingyuan"


def pack(bundle: Path) -> None:
    step("Packing")
    tree = emptied(WORK / "tree")
    shutil.copytree(bundle, tree / "opt/qingyuan", symlinks=True)
    copies = {
        HERE / "qingyuan.desktop": "usr/share/applications/qingyuan.desktop",
        HERE / "qingyuan.xml": "usr/share/mime/packages/qingyuan.xml",
        ROOT / "assets/icon.png": "usr/share/icons/hicolor/256x256/apps/qingyuan.png",
        ROOT / "LICENSE": "usr/share/doc/qingyuan/copyright",
    }
    for source, place in copies.items():
        (tree / place).parent.mkdir(parents=True)
        shutil.copyfile(source, tree / place)
    for folder in ("usr/bin", "DEBIAN"):
        (tree / folder).mkdir()
    (tree / "usr/bin/qingyuan").symlink_to("/opt/qingyuan/qingyuan")
    fields = {
        "Package": "qingyuan",
        "Version": VERSION,
        "Architecture": "amd64",
        "Section": "science",
        "Priority": "optional",
        "Maintainer": "Qingyuan",
        "Installed-Size": sum(file.lstat().st_size for file in tree.rglob("*")) // 1024,
        "Depends": _DEPENDS,
        "Description": "清源：土壤侵蚀与面源污染负荷估算\n Soil erosion and non-point-source loads, offline.",
    }
    (tree / "DEBIAN/control").write_text(
        "".join(f"{key}: {value}\n" for key, value in fields.items()), "utf-8"
    )
    run("chmod", "-R", "u=rwX,go=rX", tree)
    DIST.mkdir(exist_ok=True)
    # With xz, since older systems lack zstd.
    run("dpkg-deb", "--build", "--root-owner-group", "-Zxz", "-z1", tree, PACKAGE)


def try_installed() -> None:
    step("Installing in a clean Debian 11")
    system = _fresh_system("clean")
    shutil.copyfile(PACKAGE, system / "tmp/qingyuan.deb")
    inside(
        system,
        """
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends /tmp/qingyuan.deb \\
            shared-mime-info desktop-file-utils > /dev/null
        desktop-file-validate /usr/share/applications/qingyuan.desktop
        grep -q 'application/x-qingyuan-project:.*qyproj' /usr/share/mime/globs2
        grep -q 'application/x-qingyuan-project=qingyuan.desktop' /usr/share/applications/mimeinfo.cache
        useradd --create-home engineer
        """,
    )
    foreign_settings(system / "opt/other-gis")
    with virtual_screen() as display:

        def qingyuan(*arguments: str) -> None:
            as_user = "cd; setpriv --reuid=engineer --regid=engineer --clear-groups qingyuan "
            inside(
                system,
                as_user + shlex.join(arguments),
                HOME="/home/engineer",
                DISPLAY=display,
                PROJ_LIB="/opt/other-gis",
            )

        try_out(qingyuan, system / "home/engineer")
    require(
        any((system / "home/engineer/.cache/Qingyuan").rglob("*.nbc")), "the kernels are cached"
    )
    step("Uninstalling")
    inside(system, "dpkg --purge qingyuan")
    require(not (system / "opt/qingyuan").exists(), "the program is removed")
    require((system / "home/engineer/汉江/project.qyproj").exists(), "the user's projects stay")


def build(qt_libraries: list[str]) -> None:
    require(may_install(), "this build makes a chroot, and so needs root on Debian")
    apt_install("debootstrap")
    pack(freeze(qt_libraries))
    try_installed()
    announce(PACKAGE)
