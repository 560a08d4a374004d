"""A project is data, and what is too large is refused at once."""

import os
import socket
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from engine.assist.packing import unpack_project
from engine.core import resources
from engine.core.problems import ProblemsError
from engine.inputs import archives
from engine.inputs.tables import sheets
from tests.support import ROOT, plane


@pytest.fixture
def listener():
    """A local port that nothing may ever call."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"http://127.0.0.1:{server.getsockname()[1]}/x"
        with pytest.raises(BlockingIOError):
            server.accept()


def test_no_path_or_file_reaches_for_a_network(case, listener):
    case.factors()
    for path in (
        listener,
        f"/vsicurl/{listener}",
        f"NETCDF:{listener}",
        "\\\\127.0.0.1\\share\\dem.tif",
    ):
        case.set(inputs__dem={"path": path}).refused("network_path")
    source = f"<SimpleSource><SourceFilename>/vsicurl/{listener}</SourceFilename></SimpleSource>"
    vrt = f'<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand band="1">{source}</VRTRasterBand></VRTDataset>'
    for name in ("dem.vrt", "disguised.tif"):
        case.set(inputs__dem={"path": case.text(name, vrt)}).refused("bad_raster")
    case.dem(plane(3, 3, 0.1)).set(inputs__dem__crs=listener).refused("bad_crs")
    case.dem(plane(3, 3, 0.1))
    linked = f'{{"type":"FeatureCollection","crs":{{"type":"link","properties":{{"href":"{listener}"}}}},"features":[]}}'
    layer = f"<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>{listener}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    for name, text in (
        ("a.geojson", linked),
        ("a.shp", layer),
        ("a.kml", layer),
        ("a.gpkg", layer),
    ):
        case.set(zones__a={"path": case.text(name, text)}).refused("bad_vector")
    for side_file in ("dem.tif.ovr", "dem.tif.msk"):
        case.text(side_file, vrt)
    assert case.set(zones=None).totals()["area_km2"] == pytest.approx(0.09)


@pytest.mark.parametrize(
    "name", ["../outside.tif", "/outside.tif", "a\\..\\..\\outside.tif", "C:outside.tif"]
)
def test_an_archive_writes_only_inside_its_folder(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.qypack", "w") as archive:
        archive.writestr("p.qyproj", "format = 1")
        archive.writestr(name, "x")
    with pytest.raises(ProblemsError) as refusal:
        unpack_project(tmp_path / "a.qypack", tmp_path / "to")
    assert refusal.value.problems[0].code == "unsafe_archive"
    assert [path.name for path in tmp_path.rglob("*")] == ["a.qypack"]


def test_limits(case, monkeypatch):
    case.dem(plane(200, 200, 0.01)).factors().set(grid__cell_size_m=0.5).refused("too_large")
    monkeypatch.setattr(resources, "usable_memory", lambda: 10**9)
    case.set(grid__cell_size_m=4).refused("out_of_memory")
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(case.folder / "dem.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("dem.tif", bytes(2000))
    case.set(grid=None, inputs__dem__path="dem.zip").refused("too_large")
    monkeypatch.setattr(sheets, "MAX_TABLE_ROWS", 2)
    case.set(inputs=None, erosion=None, export={}).statistics(
        "乡镇,猪(头)\n甲,1\n乙,2\n丙,3\n"
    ).refused("too_large")


def test_a_raster_that_was_only_partly_copied(case):
    case.dem(np.random.default_rng(0).uniform(100, 200, (300, 300))).factors(s="liu")
    os.truncate(case.folder / "dem.tif", 100_000)
    case.refused("bad_raster")


def test_other_gis_settings_and_code_page_936_do_no_harm(example, tmp_path):
    (tmp_path / "proj.db").write_text("not ours")
    foreign = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(tmp_path)) | {
        "PYTHONIOENCODING": "gbk"
    }
    done = subprocess.run(
        [sys.executable, ROOT / "main.py", "run", example("demo").project],
        env=os.environ | foreign,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "350.9 km2" in done.stdout.decode("gbk")
