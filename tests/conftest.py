import gc
import os
import shutil
import tomllib

import pytest
from hypothesis import HealthCheck, Phase, settings

from engine.core.vocabulary import DECISIONS

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.pop("QINGYUAN_LANGUAGE", None)

import engine
from engine.core.assets import ASSETS
from tests.support import SHARED, Case

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    phases=[Phase.generate],  # shrinking a failed run takes minutes
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """Slow files first, so that none is left for the end. While the report's compile the kernels,
    the next process has files that need few of them.
    """
    first = ["test_report", "test_tables", "test_counted_once", "test_rain", "test_export"]
    first += ["test_interruptions", "gui"]
    items.sort(
        key=lambda item: min(
            (
                first.index(name)
                for name in (item.path.stem, item.path.parent.name)
                if name in first
            ),
            default=len(first),
        )
    )
    gc.freeze()  # the libraries' objects would be searched for garbage again and again


@pytest.fixture
def case(tmp_path):
    return Case(tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the reference data in ../shared")
    return SHARED


def copied(source, folder):
    shutil.copytree(source, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    return Case(folder, tomllib.loads((folder / "project.qyproj").read_text("utf-8")))


@pytest.fixture
def dianbu(shared, tmp_path):
    return copied(shared / "cases/dianbu", tmp_path / "店埠 河")


@pytest.fixture(scope="session")
def dianbu_totals(shared, tmp_path_factory):
    return engine.run(
        shared / "cases/dianbu/project.qyproj", tmp_path_factory.mktemp("dianbu") / "out"
    )["totals"]


@pytest.fixture
def example(tmp_path):
    """Without the demo's scenarios and the like, which would make each run several."""

    def copy(name):
        case = copied(ASSETS / "examples" / name, tmp_path / name).set(**dict.fromkeys(DECISIONS))
        case.save()
        return case

    return copy
