"""Builds small projects whose answers can be worked out by hand."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
import tomlkit
from pyogrio import raw
from rasterio.transform import from_origin

import engine
from engine import pipeline
from engine.core.problems import Problems
from engine.core.progress import Progress

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
CRS, WEST, NORTH = "EPSG:4547", 500_000.0, 3_300_000.0
MONTHS_MM = [20, 30, 60, 100, 140, 180, 200, 160, 100, 60, 30, 20]
LAND_TABLE = "代码,名称,地类,C,P\n1,旱地,旱地,0.2,0.5\n2,林地,林地,0.01,1\n3,水面,水域,0,0\n4,村庄,建设用地,0.1,1\n"


def constant(value):
    return {"method": "constant", "value": value}


def box(col, row, cols, rows, cell=100.0):
    """A polygon over whole cells of the default grid."""
    return shapely.box(
        WEST + col * cell,
        NORTH - (row + rows) * cell,
        WEST + (col + cols) * cell,
        NORTH - row * cell,
    )


def plane(rows, cols, gradient, cell=100.0):
    """Falls to the south."""
    return np.repeat(100 + gradient * cell * np.arange(rows, 0, -1)[:, None], cols, axis=1).astype(
        "f4"
    )


def read_raster(path):
    with rasterio.open(path) as file:
        return file.read(1, masked=True).astype(float).filled(np.nan)


class Case:
    def __init__(self, folder, values=None):
        self.folder, self.values = folder, values or {"format": 1, "name": "试验"}
        self.project, self.out = folder / "project.qyproj", folder / "out"

    def set(self, **values):
        """`inputs__dem=...` sets inputs.dem; None removes it."""
        for key, value in values.items():
            *parents, last = key.split("__")
            holder = self.values
            for parent in parents:
                holder = holder.setdefault(parent, {})
            holder.pop(last, None) if value is None else holder.update({last: value})
        return self

    def factors(self, **methods):
        """Every factor that is not given is a constant: R = 1000, K = 0.01, and the others 1."""
        fixed = {"r": 1000, "k": 0.01, "c": 1, "p": 1} | (
            {} if methods.keys() & {"l", "s"} else {"ls": 1}
        )
        fixed |= {"l": 1, "s": 1} if "ls" not in fixed else {}
        return self.set(erosion={name: constant(value) for name, value in fixed.items()} | methods)

    def text(self, name, text, encoding="utf-8"):
        (self.folder / name).write_bytes(text.encode(encoding))
        return name

    def raster(self, name, values, cell=100.0, transform=None, **profile):
        values = np.asarray(values)
        values = values.astype(
            {"float64": "f4", "int64": "i2"}.get(values.dtype.name, values.dtype)
        )
        bands = values if values.ndim == 3 else values[None]
        profile = {
            "driver": "GTiff",
            "crs": CRS,
            "transform": transform or from_origin(WEST, NORTH, cell, cell),
            **profile,
        }
        with rasterio.open(
            self.folder / name,
            "w",
            count=len(bands),
            height=bands.shape[1],
            width=bands.shape[2],
            dtype=bands.dtype,
            **profile,
        ) as file:
            file.write(bands)
        return name

    def shapes(self, name, geometries, crs=CRS, options=None, **fields):
        columns = [
            np.array(column, object if isinstance(column[0], str) else None)
            for column in fields.values()
        ]
        kind = (
            "Point"
            if geometries[0].geom_type == "Point"
            else "Unknown"
            if name.endswith(("json", "kml"))
            else "MultiPolygon"
        )
        raw.write(
            str(self.folder / name),
            shapely.to_wkb(geometries),
            columns,
            list(fields),
            crs=crs,
            geometry_type=kind,
            promote_to_multi=kind == "MultiPolygon",
            **(options or {}),
        )
        return name

    def dem(self, heights, cell=100.0, **profile):
        return self.set(inputs__dem={"path": self.raster("dem.tif", heights, cell, **profile)})

    def landuse(self, codes, table=LAND_TABLE, cell=100.0, **profile):
        return self.set(
            inputs__landuse={
                "path": self.raster("landuse.tif", codes, cell, **profile),
                "table": self.text("landuse.csv", table),
            }
        )

    def zones(self, layer="towns", **polygons):
        path = self.shapes(f"{layer}.gpkg", list(polygons.values()), name_=list(polygons))
        return self.set(**{f"zones__{layer}": {"path": path, "name_field": "name_"}})

    def statistics(self, text, **settings):
        return self.set(
            inputs__statistics={
                "path": self.text("statistics.csv", text),
                "zones": "towns",
                **settings,
            }
        )

    def save(self):
        self.project.write_text(tomlkit.dumps(self.values), "utf-8")
        return self.project

    def run(self, **options):
        self.summary = pipeline.run(self.save(), self.out, **options).to_json_dict()
        self.notices = [notice["code"] for notice in self.summary["notices"]]
        return self.summary

    def totals(self):
        return self.run()["totals"]

    def unwritten_totals(self):
        """For the many forms of one input: writing the files would take as long again."""
        problems = Problems()
        with pipeline.prepared(self.save(), problems, Progress()) as (models, decisions):
            problems.stop_on_errors()
            self.summary = pipeline.compute(models, decisions).to_json_dict()
        self.notices = [problem.code for problem in problems]
        return self.summary["totals"]

    def map(self, name):
        return read_raster(self.out / "rasters" / f"{name}.tif")

    def errors(self):
        return [problem for problem in engine.check(self.save()) if problem.level == "error"]

    def refused(self, code):
        errors = self.errors()
        assert [problem.code for problem in errors] == [code], errors
        with pytest.raises(engine.ProblemsError):
            self.run()
        return errors[0]

    def mend(self, problem, number=0):
        for key, value in problem.fixes[number].changes.items():
            self.set(**{"__".join(key): value})
        return self
