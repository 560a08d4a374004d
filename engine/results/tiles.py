"""A tiled GeoTIFF that any thread can write to.

GDAL writes the header. The tiles are packed and added here, since ISA-L deflates five times as fast.
"""

import threading
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from isal import isal_zlib

from engine.core.arrays import Array
from engine.core.publishing.patience import patiently
from engine.inputs.maps.grid import TILE, Window

LAYOUT = {
    "driver": "GTiff",
    "count": 1,
    "tiled": True,
    "blockxsize": TILE,
    "blockysize": TILE,
    "bigtiff": "if_safer",
    "sparse_ok": True,
}


def packs_well(values: Array) -> bool:
    """Whether the values are worth compressing. Noisy ones, such as slope, take long for little."""
    sample = values[values.size // 2 :][:16_000].tobytes()
    return len(isal_zlib.compress(sample, 1)) <= len(sample) / 4


class _Stored(NamedTuple):
    """Where a tile lies in the file, in bytes."""

    offset: int
    length: int


class _PartialTile(NamedTuple):
    values: Array
    cells_to_come: int


class TileWriter:
    """Fills a file that rasterio has made from `profile`, and that has no tiles yet."""

    def __init__(self, path: Path, profile: dict[str, Any]) -> None:
        self._path = path
        self._is_compressed = "compress" in profile
        self._whole = Window(0, 0, profile["height"], profile["width"])
        self._blank = np.full((TILE, TILE), profile["nodata"], profile["dtype"])
        self._file = patiently(lambda: path.open("ab"))
        self._stored: dict[Window, _Stored] = {}
        self._partial: dict[Window, _PartialTile] = {}
        self._lock = threading.Lock()

    def write(self, window: Window, values: Array) -> None:
        """Takes the values of any window. A tile goes into the file once all its cells have come."""
        for part in window.blocks():
            square = Window(part.row // TILE * TILE, part.col // TILE * TILE, TILE, TILE)
            tile = (
                square.intersection(self._whole) or part
            )  # smaller than the square at the raster's edge
            piece = values[part.within(window)]
            if part == square:
                self._append(tile, np.ascontiguousarray(piece))
            elif (completed := self._gather(tile, part, piece)) is not None:
                self._append(tile, completed)

    def _gather(self, tile: Window, part: Window, piece: Array) -> Array | None:
        """Adds a piece to its tile, and returns the tile's values if that completes it."""
        with self._lock:
            if tile not in self._partial:
                self._partial[tile] = _PartialTile(self._blank.copy(), tile.rows * tile.cols)
            values, cells_to_come = self._partial.pop(tile)
            values[part.within(tile)] = piece
            if cells_to_come == piece.size:
                return values
            self._partial[tile] = _PartialTile(values, cells_to_come - piece.size)
            return None

    def _append(self, tile: Window, values: Array) -> None:
        data = isal_zlib.compress(values.data, 1) if self._is_compressed else values.data
        with self._lock:
            offset = self._file.tell()
            length = self._file.write(data)
            self._stored[tile] = _Stored(offset, length)

    def finish(self) -> None:
        """Writes the tiles that are left, and enters every tile's place in the file's header."""
        for tile in self._whole.blocks():
            if tile in self._partial:
                self._append(tile, self._partial.pop(tile).values)
            elif self._is_compressed and tile not in self._stored:
                self._append(tile, self._blank)
        self.close()
        places = [self._stored.get(tile, _Stored(0, 0)) for tile in self._whole.blocks()]
        offsets, lengths = zip(*places, strict=True)
        # Given a path, tifffile would resolve it, and so lose a mapped drive or a long path.
        with patiently(lambda: self._path.open("rb+")) as opened, tifffile.TiffFile(opened) as file:
            tags = file.pages.first.tags
            tags["TileOffsets"].overwrite(offsets, dtype="Q" if file.is_bigtiff else "I")
            tags["TileByteCounts"].overwrite(lengths, dtype="I")

    def close(self) -> None:
        self._file.close()
