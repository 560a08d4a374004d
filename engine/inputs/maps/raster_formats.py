"""The formats of rasters that are read, and how GDAL is let open them."""

import warnings
from pathlib import Path

from rasterio.env import Env
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.publishing.patience import patiently
from engine.inputs.formats import unread_format_error

RASTER_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".bil", ".hgt", ".nc", ".nc4", ".flt")
# Only formats that hold their own cells: others, such as VRT, may name anything to be fetched.
_DRIVERS = ["GTiff", "HFA", "AIG", "AAIGrid", "EHdr", "ENVI", "SRTMHGT", "netCDF"]

# Said here in our own words; rasterio also raises it by mistake when threads work in memory.
warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)


def is_raster(path: Path) -> bool:
    """Whether the path is named like a raster, or is an ENVI file or the folder of an ESRI GRID."""
    is_envi = path.suffix.lower() in (".dat", ".bsq") and path.with_suffix(".hdr").exists()
    return path.suffix.lower() in RASTER_SUFFIXES or is_envi or (path / "hdr.adf").exists()


def unreadable_raster_error(path: Path) -> InputError:
    message = tr(
        "{file} cannot be read as a raster; it may be damaged or only partly copied.",
        file=path.name,
    )
    mend = tr("Use GeoTIFF, .img, ESRI GRID, .asc, .bil, .hgt or NetCDF.")
    return unread_format_error(path, "bad_raster") or InputError("bad_raster", message, mend)


def open_dataset(address: str) -> DatasetReader:
    with Env():
        try:
            return patiently(DatasetReader, address, driver=_DRIVERS, OVERVIEW_LEVEL="NONE")
        except RasterioError:  # with that option, GDAL refuses a file that only lists its variables
            return DatasetReader(address, driver=["netCDF"])


def band_names(address: str) -> tuple[str | None, ...]:
    """Opened without its overviews, a file does not tell them."""
    with Env(), patiently(DatasetReader, address, driver=_DRIVERS) as dataset:
        return tuple(dataset.descriptions)
