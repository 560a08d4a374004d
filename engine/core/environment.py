"""Keeps other GIS software's settings away from the libraries that ship with the product."""

import os
import sys

# ArcGIS, QGIS and PostGIS leave these set; a foreign proj.db breaks every reprojection.
_FOREIGN = ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH")


def isolate_geo_libraries() -> None:
    """Must run before rasterio or pyogrio is imported, which read these settings once."""
    if "rasterio" not in sys.modules and "pyogrio" not in sys.modules:
        for name in _FOREIGN:
            os.environ.pop(name, None)
    os.environ.update(
        PROJ_NETWORK="OFF",
        GDAL_VRT_ENABLE_PYTHON="NO",
        CPL_VSIL_CURL_ALLOWED_FILENAME="none",  # no address is called this, so none is fetched
        GDAL_CACHEMAX="64",
    )
