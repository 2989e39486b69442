"""Classes of land cover, and the roughness length in metres that each stands for."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from kazashio.errors import InputError
from kazashio.inputs.files.markup import parse_json
from kazashio.inputs.files.text import first_few, read_lines
from kazashio.inputs.tables.cells import COMMENT, split
from kazashio.inputs.tables.numerals import parse_number, parse_ungrouped
from kazashio.inputs.tables.units import metres_in

KEY = "site.land_cover"
LENGTHS = "lengths"
MAX_ROUGHNESS = 10.0  # m; city centres reach about 3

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
# fmt: on


@dataclass(frozen=True)
class LandCoverScheme:
    name: str
    roughness: Mapping[str, float]
    """By `code_of` the class."""
    no_data: Collection[str] = ("0",)
    name_pattern: str = "^$"
    """A regular expression that matches the names or tags of its files."""
    files: tuple[Path, ...] = ()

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
    name: str, roughness: Mapping[int, float], no_data: str, name_pattern: str
) -> LandCoverScheme:
    return LandCoverScheme(
        name, {str(k): v for k, v in roughness.items()}, no_data.split(), name_pattern
    )


BUILT_IN = {
    "worldcover": _built_in("ESA WorldCover", WORLDCOVER, "0 255", "world_?cover"),
    "corine": _built_in(
        "CORINE",
        CORINE | dict(enumerate(CORINE.values(), start=1)),
        "0 48 49 50 128 -128 255 990 995 999",
        r"corine|(?<![a-z])clc",
    ),
    "nlcd": _built_in(
        "NLCD",
        {code: CORINE[like] for code, like in NLCD_AS_CORINE.items()},
        "0 127 250 255",
        "nlcd",
    ),
}


def detect_scheme(path: Path, codes: Collection[str], labels: str) -> LandCoverScheme:
    """The one built-in scheme that a map's codes, or failing them its labels, point to."""
    fitting = {key: one for key, one in BUILT_IN.items() if not one.unknown(codes)}
    named = [one for one in BUILT_IN.values() if re.search(one.name_pattern, labels)]
    if len(named) == 1:
        named[0].refuse_unknown(path, codes)
        return named[0]
    # A few small numbers are as likely the user's own classes as CORINE's first few.
    if len(fitting) == 1 and any(int(code) > 20 for code in codes):
        return next(iter(fitting.values()))
    table = "a table such as { 1 = 0.03, 2 = 0.5 }"
    if fitting:
        cause = f"its codes ({_listed(codes)}) do not show which scheme of land cover it is"
        choices = " or ".join(f'"{key}"' for key in fitting)
        raise InputError(path, None, cause, f"Set {KEY} to {choices}, or to {table}.")
    nearest = min(BUILT_IN.values(), key=lambda one: len(one.unknown(codes)))
    cause = (
        f"it is not a known land cover scheme: the nearest, {nearest.name}, lacks the codes "
        f"{_listed(nearest.unknown(codes))}"
    )
    raise InputError(path, None, cause, f"Set {KEY} to {table}, with every code.")


def scheme_from_setting(given: str | Path | Mapping[str, float]) -> LandCoverScheme:
    if isinstance(given, Mapping):
        return LandCoverScheme(f"the table of {KEY}", _checked(None, list(given.items())))
    if str(given).casefold() in BUILT_IN:
        return BUILT_IN[str(given).casefold()]
    if not Path(given).is_file():
        cause = f'"{given}" is neither a scheme nor a file'
        schemes = ", ".join(f'"{key}"' for key in (*BUILT_IN, LENGTHS))
        raise InputError(None, KEY, cause, f"Give one of {schemes}, or a table's path.")
    return read_scheme(Path(given))


def read_scheme(path: Path) -> LandCoverScheme:
    """A CSV of code and roughness, or JSON such as {"1": {"z0": 0.03}} or {"1": 0.03}."""
    lines = read_lines(path)
    text = "\n".join(lines).strip()
    if text.startswith("{"):
        entries, metres = parse_json(path, text).items(), 1.0
        pairs = [(code, one.get("z0") if isinstance(one, dict) else one) for code, one in entries]
    else:
        pairs, metres = _csv_pairs(path, lines)
    return LandCoverScheme(path.name, _checked(path, pairs, metres), files=(path,))


def _csv_pairs(path: Path, lines: list[str]) -> tuple[list[tuple[object, object]], float]:
    """Each code with its roughness, and the metres in the unit of that. The header is optional."""
    lines = [line for line in lines if re.search(r"\w", line) and not COMMENT.match(line)]
    delimiter = next((one for one in "\t;," if lines and one in lines[-1]), " ")
    rows = [split(line, delimiter) for line in lines]
    code, length, metres = 0, 1, 1.0
    for at, row in enumerate(rows):
        lengths = [n for n, cell in enumerate(row) if re.match(r"z_?0|rough", cell, re.I)]
        if lengths and len(row) > 1:  # one cell alone is a title
            codes = [n for n, cell in enumerate(row) if re.match("code|id$|value", cell, re.I)]
            length = lengths[0]
            code, rows = codes[0] if codes else int(length == 0), rows[at + 1 :]
            metres = metres_in(row[length])
            break
    if not rows or any(len(row) <= max(code, length) for row in rows):
        cause = "it does not give a code and a roughness length in every row"
        raise InputError(path, None, cause, 'Name the columns "code, roughness (m)".')
    return [(row[code], row[length]) for row in rows], metres


def _checked(
    path: Path | None, pairs: list[tuple[object, object]], metres: float = 1.0
) -> dict[str, float]:
    table: dict[str, float] = {}
    for code, value in pairs:
        length = parse_ungrouped(str(value)) * metres
        if not 0 <= length <= MAX_ROUGHNESS:
            cause = f'the roughness of class {str(code)[:40]} is "{str(value)[:40]}"'
            remedy = f"Give metres, from 0 (water) to {MAX_ROUGHNESS:g}."
            raise InputError(path, None if path else KEY, cause, remedy)
        if table.setdefault(code_of(code), length) != length:
            raise InputError(path, None, f"class {code} is listed twice", "Keep one of the rows.")
    return table


def _listed(codes: Collection[str]) -> str:
    return first_few([code[:40] for code in sorted(codes, key=lambda code: (len(code), code))], 30)
