"""Builds and tests the .deb inside Debian 11, so that it runs there and on newer systems."""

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
    apt_install,
    can_use_apt,
    empty_folder,
    install_wheels_for,
    pinned_requirements,
    print_size,
    print_step,
    require,
    run,
    virtual_screen,
)
from installers.trial import make_foreign_proj_folder, run_trial

WORK = BUILD / "debian"
PACKAGE = DIST / f"qingyuan_{VERSION}_amd64.deb"
_PLATFORMS = [*(f"manylinux_2_{minor}_x86_64" for minor in range(5, 32)), "manylinux2014_x86_64"]
_PYTHON = "opt/python/bin/python3.11"
_TO_BUILD_PYTHON = "gcc make libc6-dev xz-utils"
_HEADERS = "zlib1g-dev libbz2-dev liblzma-dev libffi-dev libssl-dev libsqlite3-dev"
_DEPENDS = (
    "libc6 (>= 2.30), libstdc++6, libgl1, libegl1, libxcb1, libx11-6, libfontconfig1, libfreetype6"
)
_AS_USER = "cd; setpriv --reuid=engineer --regid=engineer --clear-groups "
# Each version of fcitx, and what it needs for pinyin. The two cannot be installed together.
_FCITX_PACKAGES = {
    "fcitx": "fcitx-pinyin fcitx-module-dbus fcitx-module-x11 fcitx-ui-classic",
    "fcitx5": "fcitx5-pinyin fcitx5-module-xorg",
}
# Saves a project under a name typed in pinyin. $0 is the command that starts fcitx.
_TYPE_A_NAME = """
    wait_for() { until "$@" > /dev/null 2>&1; do sleep 0.5; done; }
    has_focus() { xdotool getactivewindow getwindowname | grep "$1"; }
    trap 'kill $started' EXIT
    openbox > /dev/null 2>&1 & started=$!
    LANG=zh_CN.UTF-8 $0 > /dev/null 2>&1 & started="$started $!"
    wait_for dbus-send --print-reply --dest=org.freedesktop.DBus / \\
        org.freedesktop.DBus.GetNameOwner string:org.freedesktop.portal.Fcitx
    qingyuan 汉江/project.qyproj & window=$!
    wait_for has_focus '— 清源'
    xdotool key ctrl+shift+s
    wait_for has_focus 另存为
    xdotool sleep 1 key ctrl+space sleep 2 type 'zhongguo '
    xdotool key Return
    wait_for has_focus '— 清源'
    xdotool sleep 1 key ctrl+q
    wait $window
"""


def run_in_chroot(system: Path, script: str, **variables: str) -> None:
    """Runs a shell script inside `system`, with a clean environment and mounts that end with it."""
    mount_and_enter = (
        'mount -t proc proc "$0/proc" && mount -t tmpfs shm "$0/dev/shm" && exec chroot "$0" "$@"'
    )
    variables = {
        "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
        "LANG": "C.UTF-8",
        "DEBIAN_FRONTEND": "noninteractive",
        **{name: value for name, value in os.environ.items() if name.lower().endswith("_proxy")},
        **variables,
    }
    clean_environment = ["env", "-i", *(f"{name}={value}" for name, value in variables.items())]
    run(
        "unshare",
        "--mount",
        "sh",
        "-c",
        mount_and_enter,
        system,
        *clean_environment,
        "sh",
        "-ec",
        script,
    )


def _fresh_system(name: str) -> Path:
    """A new copy of a minimal Debian 11, which is downloaded only once."""
    base = WORK / "base"
    if not (base / "complete").exists():
        print_step("Fetching Debian 11")
        run(
            "unshare", "--mount", "debootstrap", "--variant=minbase", "bullseye", empty_folder(base)
        )
        (base / "complete").touch()
    run("cp", "-a", f"{base}/.", empty_folder(WORK / name))
    for file in ("etc/hosts", "etc/resolv.conf"):
        shutil.copyfile(f"/{file}", WORK / name / file)
    return WORK / name


def _build_system(qt_libraries: list[str]) -> Path:
    """A Debian 11 with Python 3.11, compiled from Debian 12's source since Debian 11 has 3.9."""
    if (WORK / "builder/complete").exists():
        return WORK / "builder"
    system = _fresh_system("builder")
    print_step("Compiling Python 3.11")
    run_in_chroot(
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
    """Runs PyInstaller inside Debian 11, and returns the folder of the frozen program."""
    system = _build_system(qt_libraries)
    print_step("Freezing")
    install_wheels_for(
        system / "opt/python/lib/python3.11/site-packages",
        _PLATFORMS,
        pinned_requirements("product", "build"),
    )
    source = empty_folder(system / "source")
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
    empty_folder(system / "frozen")
    arguments = pyinstaller_arguments(Path("/frozen"), Path("/source"))
    run_in_chroot(system, shlex.join([f"/{_PYTHON}", *map(str, arguments)]), HOME="/root")
    return system / "frozen/qingyuan"


def pack(bundle: Path) -> None:
    """Makes the .deb from the frozen program, with its menu entry and file associations."""
    print_step("Packing")
    tree = empty_folder(WORK / "tree")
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


def _try_typing_chinese(system: Path) -> None:
    """Types pinyin into the installed program with each version of fcitx."""
    saved = system / "home/engineer/汉江/中国.qyproj"
    for fcitx, packages in _FCITX_PACKAGES.items():
        print_step(f"Typing Chinese with {fcitx}")
        in_foreground = "fcitx -D" if fcitx == "fcitx" else fcitx
        session = [
            "timeout",
            "120",
            "dbus-run-session",
            "--",
            "sh",
            "-ec",
            _TYPE_A_NAME,
            in_foreground,
        ]
        with virtual_screen() as display:  # a new one, since openbox is slow to leave the last
            run_in_chroot(
                system,
                f"""
                apt-get install -y -qq --no-install-recommends dbus openbox xdotool \\
                    {fcitx} {packages} > /dev/null
                {_AS_USER}{shlex.join(session)}
                """,
                HOME="/home/engineer",
                DISPLAY=display,
                QT_IM_MODULE="fcitx",
                XMODIFIERS="@im=fcitx",
            )
        require(saved.exists(), f"pinyin typed with {fcitx} arrives as Chinese")
        saved.unlink()


def try_installed() -> None:
    """Installs the .deb in a clean Debian 11, runs the trial as a user, and uninstalls it."""
    print_step("Installing in a clean Debian 11")
    system = _fresh_system("clean")
    shutil.copyfile(PACKAGE, system / "tmp/qingyuan.deb")
    run_in_chroot(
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
    make_foreign_proj_folder(system / "opt/other-gis")
    with virtual_screen() as display:

        def qingyuan(*arguments: str) -> None:
            run_in_chroot(
                system,
                _AS_USER + shlex.join(["qingyuan", *arguments]),
                HOME="/home/engineer",
                DISPLAY=display,
                PROJ_LIB="/opt/other-gis",
            )

        run_trial(qingyuan, system / "home/engineer")
    # Last, so that fcitx's libraries cannot stand in for one that the package lacks.
    _try_typing_chinese(system)
    require(
        any((system / "home/engineer/.cache/Qingyuan").rglob("*.nbc")), "the kernels are cached"
    )
    print_step("Uninstalling")
    run_in_chroot(system, "dpkg --purge qingyuan")
    require(not (system / "opt/qingyuan").exists(), "the program is removed")
    require((system / "home/engineer/汉江/project.qyproj").exists(), "the user's projects stay")


def build(qt_libraries: list[str]) -> None:
    """Builds the .deb and tests it."""
    require(can_use_apt(), "this build makes a chroot, and so needs root on Debian")
    apt_install("debootstrap")
    pack(freeze(qt_libraries))
    try_installed()
    print_size(PACKAGE)
