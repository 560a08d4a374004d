import os
import subprocess
import sys

from tests.support import ROOT

START = """
import sys
from engine import cli
from gui.app import start_application
from gui.window import MainWindow

start_application([])
window = MainWindow()
window.show()
print(*sys.modules)
"""


def test_the_window_opens_before_any_slow_library_is_imported(tmp_path):
    environment = os.environ | {"QINGYUAN_HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    printed = subprocess.check_output([sys.executable, "-c", START], cwd=ROOT, env=environment)
    imported = set(printed.decode().split())
    assert "gui.window" in imported
    assert not imported & {"numpy", "pandas", "pydantic", "pyqtgraph", "rasterio", "matplotlib"}
