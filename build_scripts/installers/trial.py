"""The trial of an installed copy: its self-test, a real case and a batch."""

import functools
import json
import math
import operator
import shutil
from collections.abc import Callable
from pathlib import Path

from installers.tools import ROOT, print_step, require

_CASES = ROOT.parent / "shared/cases"
_HAN_RIVER_EXPECTED = {"totals.export_tn_t": (179_127.0, 1e-3)}  # Tang et al. 2018


def make_foreign_proj_folder(folder: Path) -> Path:
    """Imitates another GIS's PROJ_LIB folder, whose database our program cannot use."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "proj.db").write_text("not this program's")
    return folder


def run_trial(qingyuan: Callable[..., None], folder: Path) -> None:
    """Runs the trial. `qingyuan` must run the installed program in `folder` with its arguments."""
    print_step("Self-test")
    qingyuan("selftest")
    qingyuan("example", "hanjiang", "汉江")
    expected = {"汉江": _HAN_RIVER_EXPECTED}
    if _CASES.is_dir():
        shutil.copytree(_CASES / "dianbu", folder / "店埠河", copy_function=shutil.copyfile)
        (folder / "店埠河").chmod(0o755)
        expected["店埠河"] = json.loads((_CASES / "dianbu/expected.json").read_text("utf-8"))[
            "values"
        ]
    else:
        print("The Dianbu case is skipped: ../shared is absent.")
    print_step("Real cases")
    case_name = list(expected)[-1]
    qingyuan("run", f"{case_name}/project.qyproj", "--out", "结果")
    _check_summary(folder / "结果", expected[case_name])
    qingyuan("batch", "汉江/project.qyproj", "--out", "批量")
    _check_summary(folder / "批量/project", _HAN_RIVER_EXPECTED)


def _check_summary(results: Path, expected: dict[str, tuple[float, float]]) -> None:
    """Checks summary.json against values with relative tolerances, given by dotted keys."""
    summary = json.loads((results / "summary.json").read_text("utf-8"))
    for path, (value, tolerance) in expected.items():
        found = functools.reduce(operator.getitem, path.split("."), summary)
        require(math.isclose(found, value, rel_tol=tolerance), f"{path} is {found}, not {value}")
