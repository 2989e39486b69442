"""The legends of land cover maps, with a roughness length in metres for each class."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.files.text import first_few
from kazashio.inputs.tables.numerals import parse_number

KEY = "site.land_cover"
MAX_CLASSES = 60

# fmt: off
WORLDCOVER = {  # after Wieringa (1992)
    10: 1.0, 20: 0.25, 30: 0.03, 40: 0.1, 50: 1.5, 60: 0.005, 70: 0.0002, 80: 0.0002, 90: 0.03,
    95: 0.5, 100: 0.03,
}
CORINE = {  # DTU Wind Energy's values, in the order of the raster's codes 1 to 44
    111: 1.0, 112: 0.8, 121: 0.7, 122: 0.1, 123: 0.5, 124: 0.01, 131: 0.05, 132: 0.05, 133: 0.3,
    141: 0.8, 142: 0.2,
    211: 0.05, 212: 0.03, 213: 0.03, 221: 0.3, 222: 0.4, 223: 0.4, 231: 0.03, 241: 0.1, 242: 0.15,
    243: 0.2, 244: 0.5,
    311: 1.0, 312: 1.2, 313: 1.1, 321: 0.03, 322: 0.05, 323: 0.07, 324: 0.4, 331: 0.003, 332: 0.05,
    333: 0.03, 334: 0.2, 335: 0.005,
    411: 0.05, 412: 0.03, 421: 0.02, 422: 0.005, 423: 0.0,
    511: 0.0, 512: 0.0, 521: 0.0, 522: 0.0, 523: 0.0,
}
NLCD_AS_CORINE = {  # each class takes the value of the CORINE class most like it
    11: 512, 12: 335, 21: 142, 22: 112, 23: 112, 24: 111, 31: 332, 41: 311, 42: 312, 43: 313,
    51: 322, 52: 323, 71: 321, 72: 321, 73: 333, 74: 333, 81: 231, 82: 211, 90: 324, 95: 411,
}
CLC_PLUS_AS_CORINE = {  # likewise
    1: 121, 2: 312, 3: 311, 4: 311, 5: 323, 6: 231, 7: 211, 8: 333, 9: 333, 10: 512, 11: 335,
    253: 523,
}
CCI = {  # DTU Wind Energy's values, as in windkit
    10: 0.1, 11: 0.1, 12: 0.2, 20: 0.05, 30: 0.2, 40: 0.3, 50: 1.5, 60: 1.0, 61: 1.0, 62: 0.8,
    70: 1.5, 71: 1.5, 72: 1.5, 80: 1.2, 81: 1.2, 82: 1.2, 90: 1.5, 100: 0.2, 110: 0.1, 120: 0.1,
    121: 0.2, 122: 0.2, 130: 0.03, 140: 0.01, 150: 0.05, 151: 0.05, 152: 0.05, 153: 0.05, 160: 0.8,
    170: 0.6, 180: 0.1, 190: 1.0, 200: 0.005, 201: 0.005, 202: 0.005, 210: 0.0, 220: 0.003,
}
CGLS = {  # likewise
    20: 0.3, 30: 0.1, 40: 0.1, 50: 0.5, 60: 0.005, 70: 0.003, 80: 0.001, 90: 0.1, 100: 0.01,
    200: 0.0, **dict.fromkeys(range(111, 117), 1.2), **dict.fromkeys(range(121, 127), 1.5),
}
# fmt: on


@dataclass(frozen=True)
class LandCoverScheme:
    name: str
    roughness: Mapping[str, float]
    """By `code_of` the class."""
    no_data: Collection[str] = ("0",)
    name_pattern: str = "^$"
    """A regular expression that matches its product's name, in the names or tags of its files."""
    finest_cell: float = 0.0
    """In metres. A map with cells as small as this is unlikely to be of this product."""
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()

    def unknown(self, codes: Collection[str]) -> list[str]:
        return [code for code in codes if code not in self.roughness and code not in self.no_data]

    def refuse_unknown(self, path: Path, codes: Collection[str]) -> None:
        if unknown := self.unknown(codes):
            cause = f"the codes {_listed(unknown)} are not in {self.name}"
            remedy = f"Set {KEY} to the map's own scheme, or to a table that lists every code."
            raise InputError(path, None, cause, remedy)


def code_of(value: object) -> str:
    """One spelling for 41, 41.0 and "41", and for "Forest" and "forest"."""
    text = str(value).strip().casefold()
    number = parse_number(text, ".")
    return str(int(number)) if number.is_integer() else text


def _built_in(
    name: str, roughness: Mapping[int, float], no_data: str, pattern: str, finest_cell: float = 0
) -> LandCoverScheme:
    lengths = {str(code): length for code, length in roughness.items()}
    return LandCoverScheme(name, lengths, no_data.split(), pattern, finest_cell)


def _as_corine(like: Mapping[int, int]) -> dict[int, float]:
    return {code: CORINE[other] for code, other in like.items()}


BUILT_IN = {
    "worldcover": _built_in("ESA WorldCover", WORLDCOVER, "0 255", "world.?cover"),
    "corine": _built_in(
        "CORINE",
        CORINE | dict(enumerate(CORINE.values(), start=1)),
        "0 48 49 50 128 -128 255 990 995 999",
        r"corine(?!.{0,12}(\+|plus|backbone))|(?<![a-z])clc.?\d\d",
    ),
    "nlcd": _built_in("NLCD", _as_corine(NLCD_AS_CORINE), "0 127 250 255", "(?<![a-z])nlcd"),
    "cci": _built_in("ESA CCI", CCI, "0 255", r"esa.?cci|(?<![a-z])(cci|c3s).?lc", 30),
    "cgls": _built_in("CGLS", CGLS, "0 255", "cgls|lc100", 30),
    "clc+": _built_in(
        "CLC+",
        _as_corine(CLC_PLUS_AS_CORINE),
        "0 254 255",
        r"(clc|corine).{0,12}(\+|plus|backbone)",
    ),
}


def named_in(labels: str) -> list[LandCoverScheme]:
    return [one for one in BUILT_IN.values() if re.search(one.name_pattern, labels)]


def detect_scheme(
    path: Path, codes: Collection[str], labels: str, cell: float = math.inf
) -> LandCoverScheme:
    """The product that a map's labels name, or else the only one that its codes and cells fit."""
    if len(named := named_in(labels)) == 1:
        named[0].refuse_unknown(path, codes)
        return named[0]
    fitting = {key: one for key, one in BUILT_IN.items() if not one.unknown(codes)}
    fitting = {key: one for key, one in fitting.items() if cell > one.finest_cell} or fitting
    # A few small numbers are as likely the user's own classes as those of any product.
    if len(fitting) == 1 and any(20 < int(code) < 250 or int(code) > 255 for code in codes):
        ((key, scheme),) = fitting.items()
        note = (
            f"{path.name} does not name its legend. It is read as {scheme.name}, "
            f'which fits its codes ({_listed(codes)}). Set {KEY} = "{key}" to confirm this, '
            "or give another."
        )
        return scheme if key == "corine" and "clc" in labels else replace(scheme, warnings=(note,))
    table = "a table such as { 1 = 0.03, 2 = 0.5 }"
    if fitting:
        names = " or ".join(one.name for one in fitting.values())
        cause = (
            f"its codes ({_listed(codes)}) do not show which scheme of land cover it is: "
            f"{names} would fit"
        )
        choices = " or ".join(f'"{key}"' for key in fitting)
        raise InputError(path, None, cause, f"Set {KEY} to {choices}, or to {table}.")
    nearest = min(BUILT_IN.values(), key=lambda one: len(one.unknown(codes)))
    cause = (
        f"it is not a known land cover scheme: the nearest, {nearest.name}, lacks the codes "
        f"{_listed(nearest.unknown(codes))}"
    )
    raise InputError(path, None, cause, f"Set {KEY} to {table}, with every code.")


def class_evidence(stored: np.ndarray, labels: str) -> str | None:
    """ "labels" or "values" if these show that a raster holds classes, and not heights."""
    distinct = np.unique(stored[~np.isnan(stored)])
    if not 0 < len(distinct) <= MAX_CLASSES or (distinct % 1).any() or distinct[0] < -128:
        return None
    codes = list(map(code_of, distinct))
    if any(not one.unknown(codes) for one in named_in(labels)):
        return "labels"
    if len(distinct) < 4 or stored.size <= 400:
        return None
    # Low ground in whole metres has few numbers too, but it leaves none out and has no jumps.
    has_gaps = np.mean(np.diff(distinct) > 1) > 0.2
    steps = np.abs(np.diff(np.where(np.isnan(stored), np.nan, np.searchsorted(distinct, stored))))
    has_jumps = (steps == 0).sum() > (steps > 0).sum() and (steps > 1).sum() > (steps == 1).sum()
    fits = any(not one.unknown(codes) for one in BUILT_IN.values())
    return "values" if has_jumps or (has_gaps and fits) else None


def _listed(codes: Collection[str]) -> str:
    return first_few([code[:40] for code in sorted(codes, key=lambda code: (len(code), code))], 30)
