"""Labels for users' names in figures: a font that can draw them, or numbers if there is none."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

# matplotlib brings the first. The rest are what Linux, macOS and Windows offer for Japanese.
_FAMILIES = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Noto Sans JP",
    "IPAexGothic",
    "IPAGothic",
    "Hiragino Sans",
    "Arial Unicode MS",
    "Yu Gothic",
    "Meiryo",
)
_MAX_LABEL_LENGTH = 24


class Labels(NamedTuple):
    font: Path
    labels: list[str]
    """Each name itself, or "#3" for a third name that cannot be drawn or is too long."""
    key: str
    """Sentences for a caption that say what those numbers stand for."""


def choose_labels(names: Sequence[str]) -> Labels:
    """Choose the installed font that draws the most of these names."""
    font = font_for("".join(name for name in names if len(name) <= _MAX_LABEL_LENGTH))
    labels, key = [], ""
    for number, name in enumerate(names, 1):
        drawn = len(name) <= _MAX_LABEL_LENGTH and set(name) <= _glyphs(font)
        labels.append(name if drawn else f"#{number}")
        key += "" if drawn else f" #{number} is {name}."
    return Labels(font, labels, key)


def font_for(text: str) -> Path:
    """The installed font that has the most of these characters."""
    usual, *others = _installed_fonts()
    if set(text) <= _glyphs(usual):  # spares opening the others, which are large
        return usual
    return max((usual, *others), key=lambda font: len(set(text) & _glyphs(font)))


@cache
def _glyphs(font: Path) -> frozenset[str]:
    from matplotlib.font_manager import get_font

    return frozenset(map(chr, get_font(font).get_charmap()))


@cache
def _installed_fonts() -> list[Path]:
    from matplotlib.font_manager import FontProperties, findfont, get_font_names

    installed = get_font_names()
    families = (family for family in _FAMILIES if family in installed)
    return [Path(findfont(FontProperties(family=[family]))) for family in families]
