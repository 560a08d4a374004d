"""Runs before main.py in the frozen program, whose own folder may be read-only."""

import os
import sys
from pathlib import Path

import platformdirs

_CACHE = Path(platformdirs.user_cache_dir("Qingyuan", False))
# numba checks its cache against the running program, so each of the two on Windows has its own.
os.environ["NUMBA_CACHE_DIR"] = str(_CACHE / Path(sys.executable).stem)
# PyInstaller would give matplotlib a new folder at each start, so it would scan all fonts each time.
os.environ["MPLCONFIGDIR"] = str(_CACHE / "matplotlib")

# qingyuanw.exe has no console, so what it prints is thrown away.
for _name in ("stdout", "stderr"):
    if getattr(sys, _name) is None:
        setattr(sys, _name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
