"""Directions written as words, in English or Japanese."""

import re
import unicodedata
from collections.abc import Sequence

COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
BEARINGS = {name: 22.5 * point for point, name in enumerate(COMPASS.split())}
LETTERS = dict(zip(["NORTH", "EAST", "SOUTH", "WEST", *"北東南西"], "NESW" * 2, strict=True))
# The wind blew, or was measured as still, but had no direction.
NO_DIRECTION = {"calm", "c", "variable", "var", "vrb", "990", "静穏"}


def compass_degrees(text: str) -> float | None:
    """Degrees for "NNE", "north-west" or "北北東"."""
    name = re.sub(r"[-\s]", "", unicodedata.normalize("NFKC", text[:40]).upper())
    for word, letter in LETTERS.items():
        name = name.replace(word, letter)
    return BEARINGS.get(name)


def bearing_of(heading: str) -> float | None:
    """Degrees for a heading that is a point of the compass or an angle."""
    angle = re.fullmatch(r"([0-9]{1,3}(?:[.,][0-9]+)?) ?(?:°|deg)?", heading)
    return float(angle[1].replace(",", ".")) % 360 if angle else compass_degrees(heading)


def is_whole_rose(bearings: Sequence[float | None]) -> bool:
    """Whether these are the centres of four or more equal sectors that fill the circle."""
    rising = sorted(bearing or 0.0 for bearing in bearings)
    return len(rising) >= 4 and all(
        abs(bearing - rising[0] - 360 * at / len(rising)) < 1 for at, bearing in enumerate(rising)
    )
