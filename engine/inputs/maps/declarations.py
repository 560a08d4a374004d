"""What a raster file declares in ways that GDAL does not act on."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from engine.core.publishing.patience import read_bytes
from engine.inputs.archives import with_sidecars
from engine.inputs.maps.raster import Decoding
from engine.inputs.text.values import to_number

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_LEAST_RAW_SPAN = 100  # a narrower range is of the scaled values, or of another file's
_BY_UNITS_IN_A_METRE = {"10": "dm", "100": "cm", "1000": "mm", "feet": "ft", "3.28": "ft"}


def valid_range(tags: Mapping[str, str], dtype: np.dtype[np.generic]) -> tuple[float, float] | None:
    """Of whole raw values. Beyond it, products keep their flags for cloud, snow and sea."""
    text = tags.get("valid_range") or f"{tags.get('valid_min')} {tags.get('valid_max')}"
    ends = list(map(float, _NUMBER.findall(text)))
    is_raw = dtype.kind in "iu" and len(ends) == 2 and ends[1] - ends[0] >= _LEAST_RAW_SPAN
    return (ends[0], ends[1]) if is_raw else None


def decoding_in_tags(tags: Mapping[str, str], dtype: np.dtype[np.generic]) -> Decoding:
    """A file that was converted from NetCDF or HDF may keep its packing only as text."""
    scale, offset = (to_number(tags.get(key, "")) or 0.0 for key in ("scale_factor", "add_offset"))
    return Decoding(scale, offset) if dtype.kind in "iu" and 0 < scale < 1 else Decoding()


def arcinfo_height_unit(raster: Path) -> str:
    """From the line Zunits of an old .prj file."""
    for file in with_sidecars(raster):
        if file.suffix.lower() == ".prj" or file.name.lower() == "prj.adf":
            text = read_bytes(file).decode("latin-1").lower()
            if found := re.search(r"zunits\s+(feet|3\.28|\d+)", text):
                return _BY_UNITS_IN_A_METRE.get(found[1], "")
    return ""
