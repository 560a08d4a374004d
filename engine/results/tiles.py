"""A tiled GeoTIFF that any thread can write to.

GDAL writes the header. The tiles are packed and added here, since ISA-L deflates five times as fast.
"""

import threading
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from isal import isal_zlib

from engine.core.arrays import Array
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
    """Deflating noisy floats, such as slope, saves little and would take most of a run's time."""
    sample = values[values.size // 2 :][:16_000].tobytes()
    return len(isal_zlib.compress(sample, 1)) <= len(sample) / 4


class TileWriter:
    """Fills a file that was made from `profile` and has no tiles yet."""

    def __init__(self, path: Path, profile: dict[str, Any]) -> None:
        self._path, self._deflated = path, "compress" in profile
        self._whole = Window(0, 0, profile["height"], profile["width"])
        self._blank = np.full((TILE, TILE), profile["nodata"], profile["dtype"])
        self._file = path.open("ab")
        self._places: dict[Window, tuple[int, int]] = {}  # offset and length
        self._begun: dict[Window, tuple[Array, int]] = {}  # values and the cells still to come
        self._lock = threading.Lock()

    def write(self, window: Window, values: Array) -> None:
        for part in window.blocks():
            square = Window(part.row // TILE * TILE, part.col // TILE * TILE, TILE, TILE)
            tile, piece = square.meet(self._whole) or part, values[part.within(window)]
            if part == square:
                self._append(tile, np.ascontiguousarray(piece))
            elif (completed := self._gather(tile, part, piece)) is not None:
                self._append(tile, completed)

    def _gather(self, tile: Window, part: Window, piece: Array) -> Array | None:
        with self._lock:
            if tile not in self._begun:
                self._begun[tile] = self._blank.copy(), tile.rows * tile.cols
            values, lacking = self._begun.pop(tile)
            values[part.within(tile)] = piece
            if lacking == piece.size:
                return values
            self._begun[tile] = values, lacking - piece.size
            return None

    def _append(self, tile: Window, values: Array) -> None:
        data = isal_zlib.compress(values.data, 1) if self._deflated else values.data
        with self._lock:
            self._places[tile] = self._file.tell(), self._file.write(data)

    def finish(self) -> None:
        for tile in self._whole.blocks():
            if tile in self._begun:
                self._append(tile, self._begun.pop(tile)[0])
            elif self._deflated and tile not in self._places:
                self._append(tile, self._blank)
        self.close()
        places = [self._places.get(tile, (0, 0)) for tile in self._whole.blocks()]
        offsets, lengths = zip(*places, strict=True)
        with tifffile.TiffFile(self._path, mode="r+") as file:
            tags = file.pages.first.tags
            tags["TileOffsets"].overwrite(offsets, dtype="Q" if file.is_bigtiff else "I")
            tags["TileByteCounts"].overwrite(lengths, dtype="I")

    def close(self) -> None:
        self._file.close()
