"""Draws the icon, a drop of water over two ridges, into assets."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

ASSETS = Path(__file__).resolve().parent.parent / "assets"


def main() -> None:
    picture = Image.new("RGBA", (1024, 1024), "#1f6f6b")
    pen, x = ImageDraw.Draw(picture), np.linspace(0, 1024, 200)
    # The two ridges.
    for colour, height, phase in (("#4c9f86", 700, 0.5), ("#a6d9a0", 840, 3.0)):
        pen.polygon(
            [*zip(x, height + 70 * np.sin(x / 170 + phase), strict=True), (1024, 1024), (0, 1024)],
            colour,
        )
    # The drop.
    turn = np.linspace(0, 2 * np.pi, 200)
    pen.polygon(
        list(
            zip(
                512 + 265 * np.sin(turn) * np.sin(turn / 2) ** 1.2,
                440 - 300 * np.cos(turn),
                strict=True,
            )
        ),
        "white",
    )
    # Round the corners, and shrink the picture, which smooths its edges.
    mask = Image.new("L", picture.size)
    ImageDraw.Draw(mask).rounded_rectangle((32, 32, 992, 992), 200, 255)
    picture.putalpha(mask)
    picture.resize((256, 256), Image.Resampling.LANCZOS).save(ASSETS / "icon.png")


if __name__ == "__main__":
    main()
