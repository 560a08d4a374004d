"""Writes the demo county's data into assets/examples/demo.

The terrain is real: matplotlib's sample DEM of the Jacksboro fault, Tennessee, scaled and laid on a
30 m grid in Jiangxi. Everything else is made up from it, with a fixed seed. All steps draw from one
stream of random numbers, so changing their order changes the data.
"""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import shapely
from matplotlib import cbook
from pyogrio import raw
from rasterio import features, warp
from scipy import ndimage

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from engine.core.arrays import Array
from engine.inputs.maps.grid import Grid
from engine.terrain.elevation_grid import ElevationGrid

FOLDER = Path(__file__).resolve().parent.parent / "assets/examples/demo"
GRID = Grid("EPSG:4548", 452_010.0, 3_120_000.0, 30.0, 688, 806)
RANDOM = np.random.default_rng(7)
# The row and column of each township's centre.
TOWNSHIPS = {
    "青岭乡": (150, 170),
    "石桥镇": (140, 420),
    "杨湾乡": (170, 650),
    "云溪乡": (350, 140),
    "城关镇": (350, 440),
    "东塘镇": (380, 670),
    "竹源乡": (540, 250),
    "南河镇": (550, 560),
}
# Name, class, C, P, CSLE's T and engineering measure.
LAND_USES = {
    11: ("水田", "水田", 0.05, 0.05, 0.40, "土坎梯田"),
    12: ("旱地", "旱地", 0.15, 0.35, 0.40, "无措施"),
    13: ("果园", "园地", 0.035, 0.4, 1, "坡式梯田"),
    21: ("有林地", "林地", 0.003, 1, 1, "无措施"),
    22: ("灌木林", "灌木林地", 0.014, 1, 1, "无措施"),
    31: ("草地", "草地", 0.04, 1, 1, "无措施"),
    41: ("河流水库", "水域", 0, 0, 1, "无措施"),
    51: ("城镇", "建设用地", 0.003, 1, 1, "无措施"),
    52: ("农村居民点", "建设用地", 0.02, 1, 1, "无措施"),
    61: ("裸地", "未利用地", 0.5, 1, 1, "无措施"),
}
# Name; sand, silt, clay and organic matter in %; nitrogen and phosphorus in g/kg.
SOILS = {
    1: ("潮泥田", 28, 46, 26, 2.9, 1.65, 0.62),
    2: ("红壤", 34, 31, 35, 1.8, 0.98, 0.41),
    3: ("紫色土", 42, 38, 20, 1.2, 0.74, 0.53),
    4: ("黄壤", 38, 35, 27, 3.8, 1.72, 0.46),
}
# The row and column of each rain gauge.
GAUGES = {
    "青岭": (120, 150),
    "杨湾": (130, 690),
    "城关": (350, 440),
    "竹源": (570, 200),
    "南河": (580, 620),
}
MONTHLY_RAIN_MM = (68, 98, 168, 205, 228, 270, 135, 120, 78, 58, 70, 48)


def smooth_noise(size_cells: float) -> Array:
    """A random field over the grid with a standard deviation of 1, smoothed over `size_cells`."""
    field = ndimage.gaussian_filter(RANDOM.normal(size=GRID.whole.shape), size_cells)
    return field / field.std()


def cell_centre(row: float, col: float) -> tuple[float, float]:
    """The x and y of a cell's centre, in the grid's coordinate system."""
    return GRID.west + (col + 0.5) * GRID.cell_m, GRID.north - (row + 0.5) * GRID.cell_m


def longitude_latitude(row: float, col: float) -> list[float]:
    """A cell's centre in degrees."""
    x, y = cell_centre(row, col)
    return [round(values[0], 5) for values in warp.transform(GRID.crs, "EPSG:4490", [x], [y])]


def write_raster(name: str, bands: list[Array], dtype: str, nodata: float, step: int = 1) -> None:
    """Writes a GeoTIFF. A `step` above 1 keeps every so many cells, for a coarser raster."""
    stack = np.array([band[step // 2 :: step, step // 2 :: step] for band in bands]).astype(dtype)
    transform = GRID.transform(GRID.whole) * rasterio.Affine.scale(step)
    count, rows, cols = stack.shape
    options = {"compress": "deflate", "zlevel": 9, "predictor": 1 if dtype == "uint8" else 2}
    with rasterio.open(
        FOLDER / name,
        "w",
        "GTiff",
        cols,
        rows,
        count,
        GRID.crs,
        transform,
        dtype,
        nodata,
        **options,
    ) as file:
        file.write(stack)
        if name == "dem.tif":
            file.scales = [0.1]  # decimetres, which compress far better than fractions


def write_table(name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
    """Writes a CSV file that Excel opens. `header` has commas between its names."""
    with (FOLDER / name).open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def write_polygons(name: str, shapes: dict[str, shapely.Geometry]) -> None:
    """Writes named polygons to a GeoPackage."""
    (FOLDER / name).unlink(missing_ok=True)
    wkb, names = shapely.to_wkb(list(shapes.values())), np.array(list(shapes), object)
    raw.write(
        str(FOLDER / name),
        wkb,
        [names],
        ["名称"],
        crs=GRID.crs,
        geometry_type="MultiPolygon",
        promote_to_multi=True,
    )


def township_cells(heights: Array) -> Array:
    """Each cell's township, numbered from 1, with wavy borders; 0 outside the county."""
    rows, cols = np.indices(heights.shape)
    rows, cols = (
        rows + 11 * smooth_noise(22) + 2 * smooth_noise(6),
        cols + 11 * smooth_noise(22) + 2 * smooth_noise(6),
    )
    nearest = np.argmin(
        [np.hypot(rows - row, cols - col) for row, col in TOWNSHIPS.values()], axis=0
    )
    inside = np.abs((rows - 344) / 305) ** 3 + np.abs((cols - 403) / 365) ** 3 < 1
    return features.sieve(np.where(inside, nearest + 1, 0).astype(np.uint8), 500)


def land_use(heights: Array, slope_deg: Array, upslope: Array) -> Array:
    """Each cell's code in LAND_USES: fields on gentle land, forest on steep, towns and rivers."""
    ruggedness = (
        ndimage.gaussian_filter(slope_deg, 1.5) + 2.5 * smooth_noise(3) + (heights - 250) / 70
    )
    patchiness = smooth_noise(5)
    codes = np.select(
        [
            ruggedness < 5,
            ruggedness < 9.5,
            (ruggedness < 15) & (patchiness > 1.1),
            (ruggedness < 24) & (patchiness < -1.9),
            smooth_noise(4) > 1.25,
            smooth_noise(4) > 2.0,
        ],
        [11, 12, 13, 12, 22, 31],
        21,
    )
    codes[smooth_noise(2.5) > 3.4] = 61
    codes[(ruggedness < 10) & (smooth_noise(2) > 1.55)] = 52
    rows, cols = np.indices(heights.shape)
    for name, (row, col) in TOWNSHIPS.items():
        near = np.hypot(rows - row, cols - col) < 60
        town_centre = np.unravel_index(
            np.argmin(np.where(near, ndimage.gaussian_filter(ruggedness, 6), np.inf)),
            ruggedness.shape,
        )
        codes[
            np.hypot(rows - town_centre[0], cols - town_centre[1]) + 2 * smooth_noise(3)
            < (18 if name == "城关镇" else 7)
        ] = 51
    codes[
        ndimage.binary_dilation(upslope > 25_000) | (ndimage.maximum_filter(slope_deg, 5) < 0.3)
    ] = 41
    return codes


def write_soils(heights: Array, slope_deg: Array) -> None:
    """Writes the map of soil types with its table, and a raster of each soil property."""
    smooth = ndimage.gaussian_filter(slope_deg, 5)
    soil = np.select(
        [
            smooth + smooth_noise(8) < 6.5,
            heights + 30 * smooth_noise(10) > 520,
            smooth_noise(25) > 0.9,
        ],
        [1, 4, 3],
        2,
    )
    write_raster("soil.tif", [soil], "uint8", 0, step=3)
    header = "代码,名称,砂粒(%),粉粒(%),黏粒(%),有机质(%),全氮(g/kg),全磷(g/kg)"
    write_table("soil.csv", header, ([code, *row] for code, row in SOILS.items()))
    # What each of SOILS' columns is multiplied by, to be stored as whole numbers.
    scales = {
        "sand": 10,
        "silt": 10,
        "clay": 10,
        "carbon": 100 / 1.724,
        "soil_tn": 1000,
        "soil_tp": 1000,
    }
    for column, (name, scale) in enumerate(scales.items(), 1):
        by_type = np.array([0, *(row[column] for row in SOILS.values())])[soil]
        write_raster(
            f"{name}.tif",
            [ndimage.gaussian_filter(by_type * scale, 6) * (1 + 0.03 * smooth_noise(15))],
            "int16",
            -9999,
            step=8,
        )


def write_ndvi(codes: Array) -> None:
    """Writes an NDVI image with a band for each season."""
    # NDVI by land-use code, from winter to autumn.
    seasons = {
        11: (0.3, 0.5, 0.75, 0.5),
        12: (0.3, 0.42, 0.66, 0.48),
        13: (0.5, 0.62, 0.7, 0.62),
        21: (0.74, 0.79, 0.85, 0.81),
    }
    seasons |= {
        22: (0.56, 0.7, 0.78, 0.7),
        31: (0.35, 0.58, 0.7, 0.55),
        41: (0.05,) * 4,
        51: (0.2,) * 4,
        52: (0.35,) * 4,
        61: (0.14,) * 4,
    }
    bands = []
    for season in range(4):
        by_class = np.select(
            [codes == code for code in seasons], [values[season] for values in seasons.values()]
        )
        bands.append(
            np.round(ndimage.gaussian_filter(by_class, 0.8) + 0.035 * smooth_noise(4), 2) * 10_000
        )
    write_raster("ndvi.tif", bands, "int16", -3000, step=2)


def write_rain() -> None:
    """Writes ten years of daily rain at the gauges, and the gauges' positions."""
    days = pd.date_range("2014-01-01", "2023-12-31")
    wet = RANDOM.random(len(days)) < 0.38
    storms = (
        wet
        * RANDOM.gamma(0.75, 1 / 0.75, len(days))
        * np.array(MONTHLY_RAIN_MM)[days.month - 1]
        / 30.4
        / 0.38
    )
    amounts = [
        np.round(storms * RANDOM.gamma(12, scale / 12, len(days)), 1)
        for scale in (1.1, 0.92, 0.97, 1.14, 0.95)
    ]
    rows = (
        [day.strftime("%Y-%m-%d"), *(f"{mm:g}" for mm in row)]
        for day, *row in zip(days, *amounts, strict=True)
    )
    write_table("rain.csv", ",".join(["日期", *(f"{name}(mm)" for name in GAUGES)]), rows)
    write_table(
        "stations.csv",
        "站名,经度,纬度",
        ([name, *longitude_latitude(*cell)] for name, cell in GAUGES.items()),
    )


def write_statistics(townships: Array, codes: Array) -> None:
    """Writes each township's livestock, people and water quality target."""
    rows = []
    for number, name in enumerate(TOWNSHIPS, 1):
        farmland_hm2 = np.sum((townships == number) & (codes < 20)) * GRID.cell_km2 * 100
        # Cattle, pigs, sheep, poultry and people per hm² of farmland.
        per_hm2 = np.array([0.6, 9, 0.9, 150, 9]) * RANDOM.lognormal(0, 0.55, 5)
        rows.append(
            [
                name,
                *np.round(per_hm2 * farmland_hm2, -1).astype(int),
                "Ⅱ类" if name[-1] == "乡" else "Ⅲ类",
            ]
        )
    write_table(
        "statistics.csv",
        "乡镇,牛存栏(头),猪出栏(头),羊存栏(只),家禽出栏(只),农村常住人口(人),水质目标",
        rows,
    )


def write_zones(townships: Array, upslope: Array) -> None:
    """Writes the townships' and the county's boundaries, and three river outlets."""
    traced = features.shapes(townships, townships > 0, transform=GRID.transform(GRID.whole))
    cells = {
        list(TOWNSHIPS)[int(number) - 1]: shapely.geometry.shape(shape) for shape, number in traced
    }
    ordered = shapely.segmentize([cells[name] for name in TOWNSHIPS], GRID.cell_m)
    shapes = dict(zip(TOWNSHIPS, shapely.coverage_simplify(ordered, 60), strict=True))
    write_polygons("townships.gpkg", shapes)
    write_polygons("boundary.gpkg", {"示范县": shapely.union_all(list(shapes.values()))})
    outlets = [
        np.unravel_index(np.argmax(upslope * (townships == number)), upslope.shape)
        for number in (1, 7, 8)
    ]
    write_table(
        "outlets.csv",
        "名称,经度,纬度",
        (
            [name, *longitude_latitude(*map(int, cell))]
            for name, cell in zip(("青岭河口", "竹源河口", "南河口"), outlets, strict=True)
        ),
    )


def earlier_land_use(codes: Array, slope_deg: Array) -> Array:
    """The land use of 2015, when some shrub was still ploughed and some fields were forest."""
    patchy = smooth_noise(5)
    ploughed, wooded = (
        (codes == 22) & (patchy > 0.3),
        (codes == 12) & (patchy < -1.3) & (slope_deg > 6),
    )
    return np.select([ploughed, wooded], [12, 21], codes)


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    sample: Any = cbook.get_sample_data("jacksboro_fault_dem.npz")
    decimetres = np.round((ndimage.zoom(sample["elevation"].astype(float), 2, order=3) - 170) * 7.2)
    write_raster("dem.tif", [decimetres], "int16", -9999)
    heights = (decimetres / 10).astype(np.float32)
    terrain = ElevationGrid(np.pad(heights, 1, constant_values=np.nan), GRID)
    slope_deg = np.degrees(np.arctan(np.hypot(*terrain.gradients(GRID.whole))))
    upslope = terrain.on_grid(terrain.flow.upslope)
    townships, codes = township_cells(heights), land_use(heights, slope_deg, upslope)
    write_raster("landuse.tif", [codes], "uint8", 0)
    write_table(
        "landuse.csv",
        "代码,名称,地类,C,P,T,工程措施",
        ([code, *row] for code, row in LAND_USES.items()),
    )
    write_soils(heights, slope_deg)
    write_ndvi(codes)
    write_rain()
    write_statistics(townships, codes)
    write_zones(townships, upslope)
    write_raster("landuse_2015.tif", [earlier_land_use(codes, slope_deg)], "uint8", 0)


if __name__ == "__main__":
    main()
