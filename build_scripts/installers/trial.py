"""Puts an installed copy through its self-test, a real case and a batch."""

import functools
import json
import math
import operator
import shutil
from collections.abc import Callable
from pathlib import Path

from installers.tools import ROOT, require, step

_CASES = ROOT.parent / "shared/cases"
_HAN_RIVER = {"totals.export_tn_t": (179_127.0, 1e-3)}  # Tang et al. 2018


def foreign_settings(folder: Path) -> Path:
    """A folder for PROJ_LIB to name, as another GIS leaves it: with a database that ours cannot use."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "proj.db").write_text("not this program's")
    return folder


def try_out(qingyuan: Callable[..., None], folder: Path) -> None:
    """`qingyuan` runs the program in `folder`, with the arguments given."""
    step("Self-test")
    qingyuan("selftest")
    qingyuan("example", "hanjiang", "汉江")
    expected = {"汉江": _HAN_RIVER}
    if _CASES.is_dir():
        shutil.copytree(_CASES / "dianbu", folder / "店埠河", copy_function=shutil.copyfile)
        (folder / "店埠河").chmod(0o755)
        expected["店埠河"] = json.loads((_CASES / "dianbu/expected.json").read_text("utf-8"))[
            "values"
        ]
    else:
        print("The Dianbu case is skipped: ../shared is absent.")
    step("Real cases")
    last = list(expected)[-1]
    qingyuan("run", f"{last}/project.qyproj", "--out", "结果")
    _check(folder / "结果", expected[last])
    qingyuan("batch", "汉江/project.qyproj", "--out", "批量")
    _check(folder / "批量/project", _HAN_RIVER)


def _check(results: Path, expected: dict[str, tuple[float, float]]) -> None:
    summary = json.loads((results / "summary.json").read_text("utf-8"))
    for path, (value, tolerance) in expected.items():
        found = functools.reduce(operator.getitem, path.split("."), summary)
        require(math.isclose(found, value, rel_tol=tolerance), f"{path} is {found}, not {value}")
