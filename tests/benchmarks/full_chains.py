"""Adds what the full Datong and CSLE chains need to a benchmark folder: FOLDER.

Gauges with ten years of daily rain, NDVI in degrees, soil types in Albers, and 100,000
land-survey polygons, all made up.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import shapely
from pyogrio import raw
from rasterio import warp
from rasterio.transform import from_bounds

INPUTS = """format = 1
name = "benchmark"
preset = "{preset}"

[inputs]
dem = {{ path = "dem.tif" }}
landuse = {{ path = "DLTB.gpkg", legend = "third_survey" }}
soil = {{ path = "soil.tif", table = "soil.csv" }}
rain = {{ path = "rain.csv", stations = "stations.csv" }}
ndvi = {{ path = "ndvi.tif" }}

[zones]
townships = {{ path = "zones.shp", name_field = "NAME" }}

"""
CHAINS = {
    "datong": 'subbasins = { delineate = "threshold", threshold_km2 = 100 }\n\n[adsorbed]\ncontent = "soil"\n',
    "csle": '[erosion]\np = { method = "csle", tillage = 0.4 }\n',
}
random = np.random.default_rng(0)
folder = Path(sys.argv[1])
with rasterio.open(folder / "dem.tif") as dem:
    crs, bounds, shape = dem.crs, dem.bounds, dem.shape


def write(name, target, thinned, low, high):
    rows, cols = shape[0] // thinned, shape[1] // thinned
    values = (
        random.integers(low, high, (rows // 8 + 1, cols // 8 + 1), "i2")
        .repeat(8, 0)
        .repeat(8, 1)[:rows, :cols]
    )
    transform = from_bounds(*warp.transform_bounds(crs, target, *bounds), cols, rows)
    with rasterio.open(
        folder / name,
        "w",
        "GTiff",
        cols,
        rows,
        1,
        target,
        transform,
        "int16",
        -3000,
        tiled=True,
        compress="lzw",
    ) as file:
        file.write(values, 1)


write("ndvi.tif", "EPSG:4326", 3, 1000, 9000)
write("soil.tif", "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +ellps=GRS80 +units=m", 10, 1, 21)
soils = "".join(f"{n},{20 + n},40,{40 - n},{1 + n / 10},1.2,0.5\n" for n in range(1, 21))
(folder / "soil.csv").write_text(
    "code,sand(%),silt(%),clay(%),organic matter(%),TN(g/kg),TP(g/kg)\n" + soils
)
lon, lat = warp.transform(crs, "EPSG:4326", *random.uniform(bounds[:2], bounds[2:], (12, 2)).T)
pd.DataFrame({"station": range(101, 113), "lon": lon, "lat": lat}).to_csv(
    folder / "stations.csv", index=False
)
days = pd.date_range("2011-01-01", "2020-12-31", name="date")
rain = random.gamma(0.25, 15, (len(days), 12)).round(1)
pd.DataFrame(rain, days, [f"{n}(mm)" for n in range(101, 113)]).to_csv(folder / "rain.csv")
box = shapely.box(*bounds)
parcels = shapely.get_parts(
    shapely.voronoi_polygons(
        shapely.multipoints(random.uniform(bounds[:2], bounds[2:], (100_000, 2))), extend_to=box
    )
)
parcels = shapely.segmentize(shapely.clip_by_rect(parcels, *bounds), np.sqrt(box.area / 1e5) / 5)
codes = random.choice(
    np.array(["0101", "0103", "0201", "0301", "0301", "0305", "0404", "0702", "1101"], object),
    len(parcels),
)
raw.write(
    str(folder / "DLTB.gpkg"),
    shapely.to_wkb(parcels),
    [codes],
    ["DLBM"],
    crs=crs.to_wkt(),
    geometry_type="Polygon",
)
for preset, rest in CHAINS.items():
    (folder / f"{preset}.qyproj").write_text(INPUTS.format(preset=preset) + rest)
