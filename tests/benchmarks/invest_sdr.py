"""InVEST SDR with D8 on a benchmark folder. Run by InVEST's own Python: FOLDER WORKSPACE."""

import sys
from pathlib import Path

from natcap.invest.sdr import sdr
from osgeo import ogr

folder, workspace = map(Path, sys.argv[1:])
files = {
    "dem_path": "dem.tif",
    "erosivity_path": "r.tif",
    "erodibility_path": "k.tif",
    "lulc_path": "landuse.tif",
    "watersheds_path": "zones.shp",
    "biophysical_table_path": "factors.csv",
}
settings = {
    "threshold_flow_accumulation": 1000,
    "k_param": 2,
    "sdr_max": 0.8,
    "ic_0_param": 0.5,
    "l_max": 122,
    "flow_dir_algorithm": "D8",
}
sdr.execute(
    {
        "workspace_dir": str(workspace),
        **settings,
        **{key: str(folder / name) for key, name in files.items()},
    }
)
results = ogr.Open(str(workspace / "watershed_results_sdr.shp"))
print(*(sum(zone[field] for zone in results.GetLayer()) for field in ("usle_tot", "sed_export")))
