# PyInstaller's recipe, for Windows and for Linux. What goes in is decided in contents.py.
import gc
import sys
from pathlib import Path

sys.path.insert(0, str(Path(SPECPATH).parent))

from installers import contents
from installers.tools import HERE, ROOT

gc.disable()  # the graph of modules only grows, and searching it for garbage is slow
analysis = Analysis(
    [str(HERE / "frozen_start.py"), str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    binaries=contents.binaries(),
    datas=contents.data(),
    hiddenimports=contents.hidden_imports(),
    excludes=contents.UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    module_collection_mode=contents.AS_SOURCE,
    noarchive=True,  # loose modules pack far smaller, and the two programs on Windows share them
)
binaries, data = contents.without_unused(analysis.binaries), contents.without_unused(analysis.datas)
code = PYZ(analysis.pure)
programs = [
    EXE(
        code,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=has_console,
        contents_directory=contents.FOLDER,
        upx=False,
        **contents.windows_resources(name, Path(workpath)),
    )
    for name, has_console in contents.PROGRAMS.items()
]
COLLECT(*programs, binaries, data, name="qingyuan", upx=False)
contents.write_licences(Path(DISTPATH) / "qingyuan/qingyuan-licences", binaries)
