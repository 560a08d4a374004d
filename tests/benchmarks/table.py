"""Prints the table of docs/performance.md. It is no test, and takes about twenty minutes.

python tests/benchmarks/table.py WORK_FOLDER [--invest PYTHON] [--only county,fine,...]

It needs Linux, for peak memory, and ../shared/tools/make_county.py, for the data.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PARTS = ("county", "fine", "chains", "basin", "routing", "window")


def measured(*command, **environment):
    """Seconds, peak gigabytes, and what was printed."""
    start = time.perf_counter()
    variables = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    process = subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=variables,
    )
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, printed


def figures(*command, **environment):
    return [float(word) for word in measured(*command, **environment)[2].splitlines()[-1].split()]


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


class Bench:
    def __init__(self, work, invest):
        self.work, self.invest, self.fine_s = work, invest, None

    def data(self, size):
        if not (self.work / size / "project.qyproj").exists():
            measured(
                sys.executable, ROOT.parent / "shared/tools/make_county.py", self.work / size, size
            )
        return self.work / size

    def ours(self, project, times=3):
        """The median run. Nothing is kept between runs but the compiled kernels."""
        out, runs = self.work / "out", []
        for _ in range(times):
            shutil.rmtree(out, ignore_errors=True)
            runs.append(measured(sys.executable, ROOT / "main.py", "run", project, "--out", out))
        return (
            statistics.median(run[0] for run in runs),
            max(run[1] for run in runs),
            json.loads((out / "summary.json").read_text("utf-8")),
        )

    def beside_invest(self, size):
        seconds, gigabytes, summary = self.ours(self.data(size) / "project.qyproj")
        peer = ratio = "not run"
        if self.invest:
            shutil.rmtree(self.work / "invest", ignore_errors=True)
            their_s, their_gb, printed = measured(
                self.invest, HERE / "invest_sdr.py", self.data(size), self.work / "invest"
            )
            apart = [
                summary["totals"][key] / float(total) - 1
                for key, total in zip(
                    ("soil_loss_t", "sediment_t"), printed.splitlines()[-1].split(), strict=True
                )
            ]
            peer, ratio = (
                f"InVEST {their_s:.0f} s, {their_gb:.2f} GB",
                f"{their_s / seconds:.1f}×; soil loss {apart[0]:+.2%}, sediment {apart[1]:+.2%}",
            )
        row(size, f"{seconds:.1f} s, {gigabytes:.2f} GB", peer, ratio)
        return seconds

    def county(self):
        self.ours(self.data("county") / "project.qyproj", times=1)  # compiles the kernels
        self.beside_invest("county")

    def fine(self):
        self.fine_s = self.beside_invest("fine")

    def _fine_s(self):
        self.fine_s = self.fine_s or self.ours(self.data("fine") / "project.qyproj")[0]
        return self.fine_s

    def chains(self):
        if not (self.data("fine") / "csle.qyproj").exists():
            measured(sys.executable, HERE / "full_chains.py", self.data("fine"))
        for preset in ("datong", "csle"):
            seconds, gigabytes, _ = self.ours(self.data("fine") / f"{preset}.qyproj", times=1)
            row(
                f"full {preset} chain, fine",
                f"{seconds:.1f} s, {gigabytes:.2f} GB",
                "",
                f"{seconds / self._fine_s():.2f} of fine's time",
            )

    def basin(self):
        project = self.data("basin") / "vanoni.qyproj"
        project.write_text(
            project.with_name("project.qyproj").read_text()
            + '\n[sediment]\ndelivery = { method = "vanoni" }\n'
        )
        seconds, gigabytes, _ = self.ours(project, times=1)
        row(
            "basin",
            f"{seconds:.0f} s, {gigabytes:.2f} GB",
            "",
            f"{seconds / 6 / self._fine_s():.2f} of fine's time per cell",
        )

    def routing(self):
        times = figures(sys.executable, HERE / "routing.py", self.data("fine") / "dem.tif")
        for kind, (ours, theirs) in zip(
            ("whole", "fractional"), (times[:2], times[2:]), strict=True
        ):
            row(
                f"routing, {kind} heights",
                f"{ours:.1f} s",
                f"pyflwdir {theirs:.1f} s",
                f"{theirs / ours:.1f}×",
            )

    def window(self):
        projects = [self.data(size) / "project.qyproj" for size in ("county", "fine")]
        screen = {} if os.environ.get("DISPLAY") else {"QT_QPA_PLATFORM": "offscreen"}
        times = figures(
            sys.executable,
            HERE / "window.py",
            time.time(),
            *projects,
            QINGYUAN_HOME=str(self.work / "home"),
            **screen,
        )
        titles = (
            "first paint",
            "a changed coefficient, county",
            "longest stall while computing fine",
            "longest stall while panning fine",
        )
        for title, seconds in zip(titles, times, strict=True):
            row(title, f"{seconds:.2f} s", "", "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--invest", help="a Python that has natcap.invest")
    parser.add_argument("--only", default=",".join(PARTS))
    options = parser.parse_args()
    row("Case", "Qingyuan", "Peer", "Ratio")
    row(*["---"] * 4)
    bench = Bench(options.work.resolve(), options.invest)
    for part in options.only.split(","):
        getattr(bench, part)()
