"""Users' names in pictures: a font that can draw them, or numbers where there is none."""

from collections.abc import Iterator, Sequence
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
_LONGEST_LABEL = 24


class Lettering(NamedTuple):
    font: Path
    labels: list[str]
    """Each name itself, or "#3" for a third name that cannot be drawn or is too long."""
    key: str
    """Sentences for a caption that say what those numbers stand for."""


def letter(names: Sequence[str]) -> Lettering:
    """Choose the installed font that draws the most of these names."""
    from matplotlib.font_manager import get_font

    def drawn_by(font: Path) -> list[bool]:
        glyphs = get_font(font).get_charmap()
        return [
            len(name) <= _LONGEST_LABEL and all(ord(each) in glyphs for each in name)
            for name in names
        ]

    font = max(_installed_fonts(), key=lambda font: sum(drawn_by(font)))
    labels, key = [], ""
    for number, (name, drawn) in enumerate(zip(names, drawn_by(font), strict=True), 1):
        labels.append(name if drawn else f"#{number}")
        key += "" if drawn else f" #{number} is {name}."
    return Lettering(font, labels, key)


def _installed_fonts() -> Iterator[Path]:
    from matplotlib.font_manager import FontProperties, findfont, get_font_names

    installed = get_font_names()
    for family in _FAMILIES:
        if family in installed:
            yield Path(findfont(FontProperties(family=[family])))
