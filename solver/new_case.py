"""`kazashio new --terrain`: a commented case about the files that a user brings."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.bundled import make_empty_folder, write_case_file
from kazashio.case.json_schema import SCHEMA_FILE
from kazashio.case.load import read_case
from kazashio.case.reading import CurveReading, RecordReading
from kazashio.errors import InputError
from kazashio.inputs.inspect.inspect import inspect_file
from kazashio.inputs.terrain.frame import WGS84, convert, in_degrees
from kazashio.plan.plan import Plan
from kazashio.plan.prepare import prepare
from kazashio.runner.postprocess import check_models

Keys = dict[str, tuple[Any, str]]
"""The value of each key, and a comment on it."""

_TABLES = ("site", "domain", "inflow", "flow", "points", "climate", "turbines")
_HEADINGS = {"points": "[[points]]", "turbines": "[[turbines]]"}
_REMARKS = {
    "domain": "Derived from the map. To change them, take out the # and edit.",
    "points": "Repeat this table for each place where the wind is wanted.",
    "turbines": "Repeat this table for each turbine.",
}
_SEARCHED = 0.25  # of the domain's side from its centre, for the highest ground
_MAST_HEIGHT, _HUB_HEIGHT = 10, 30


class _Draft:
    """A case file that is written again as more becomes known. The user's settings always win."""

    def __init__(self, folder: Path, settings: Mapping[str, Any]) -> None:
        self.folder = folder
        self.tables: dict[str, Keys] = {}
        self.given: dict[str, dict[str, Any]] = {name: {} for name in _TABLES}
        self.offers: dict[str, Keys] = {}
        """Keys that are written as comments."""
        self.notes: list[str] = []
        for place, value in settings.items():
            table, _, key = place.partition(".")
            if table not in _TABLES or not key.isidentifier():
                remedy = f"Write table.key=value, with a table among {', '.join(_TABLES)}."
                raise InputError(None, f"--set {place}", "`new` cannot set this", remedy)
            self.given[table][key] = value

    def write(self, title: str) -> Path:
        lines = [
            f"# {title}",
            "#",
            "# Check it with `kazashio check`, and solve it with `kazashio run`.",
        ]
        for name in _TABLES:
            if name in self.tables:
                lines += ["", *self._table(name)]
        return write_case_file(self.folder, "\n".join(lines) + "\n")

    def _table(self, name: str) -> Iterator[str]:
        keys = self.tables[name] | {key: (value, "") for key, value in self.given[name].items()}
        offers = {key: each for key, each in self.offers.get(name, {}).items() if key not in keys}
        if name in _REMARKS:
            yield f"# {_REMARKS[name]}"
        yield _HEADINGS.get(name, f"[{name}]")
        yield from _lines(keys, "")
        yield from _lines(offers, "# ")

    def facts(
        self, file: Path, table: str, reading: type[CurveReading | RecordReading]
    ) -> dict[str, Any]:
        given = {
            key: each for key, each in self.given[table].items() if key in reading.model_fields
        }
        return inspect_file(file, given)


def start_case(
    folder: Path,
    terrain: str,
    climate: Path | None,
    turbine: Path | None,
    settings: Mapping[str, Any],
) -> list[str]:
    """Write the case, and return what was assumed and what the readers warn of."""
    draft = _Draft(folder, settings)
    for table, file, option in (
        ("climate", climate, "--climate"),
        ("turbines", turbine, "--turbine"),
    ):
        if draft.given[table] and file is None:
            raise InputError(
                None, f"--set {table}", "there is no file for it", f"Add {option} FILE."
            )
    with _kept_only_if_valid(folder):
        plan = _add_site(draft, terrain)
        _add_mast(draft, plan, climate)
        if turbine:
            _add_turbine(draft, plan, turbine)
        case = read_case(draft.write(f"The wind over {_printable(Path(terrain).name)}"))
        return [*draft.notes, *prepare(case).warnings, *check_models(case).warnings]


@contextmanager
def _kept_only_if_valid(folder: Path) -> Iterator[None]:
    """A refusal leaves nothing behind, so that the corrected command can use the same name."""
    existed = folder.exists()
    make_empty_folder(folder)
    try:
        yield
    except BaseException as error:
        for name in ("case.toml", SCHEMA_FILE):
            (folder / name).unlink(missing_ok=True)
        if not existed:
            folder.rmdir()
        if not isinstance(error, InputError):
            raise
        file = None if error.file == (folder / "case.toml").absolute() else error.file
        remedy = error.remedy
        if any(f"{table}." in remedy for table in _TABLES):
            remedy += " `new` takes keys as --set table.key=value."
        raise InputError(file, error.place, error.cause, remedy) from None


def _add_site(draft: _Draft, terrain: str) -> Plan:
    name = terrain if terrain.startswith("sample:") else _from_case(Path(terrain), draft.folder)
    site: Keys = {"terrain": (name, "")}
    draft.tables |= {
        "site": site,
        "domain": {},
        "inflow": {"directions": (16, "or a list, such as [240, 270]: where the wind comes from")},
        "flow": {"model": ("k-epsilon", 'steady RANS; "les" is a large-eddy simulation')},
    }
    try:
        plan = prepare(read_case(draft.write("A draft")))
    except InputError as error:
        if f'site.crs = "{WGS84}"' not in error.remedy or "crs" in draft.given["site"]:
            raise
        site["crs"] = WGS84, "ASSUMED: the file names no system, and looks like degrees"
        draft.notes.append(
            "The terrain is taken to be in WGS 84 degrees. If not, correct site.crs."
        )
        plan = prepare(read_case(draft.write("A draft")))
    order = "[longitude, latitude]" if in_degrees(plan.frame.own_crs) else "[east, north]"
    site["centre"] = _own(plan, *plan.frame.centre), f"all places are {order}, as in the terrain"
    site["roughness"] = 0.03, "metres: 0.03 for grass, 0.1 for crops, 1 for forest; or a map"
    layout = plan.domain.layout
    draft.offers["domain"] = {
        "size": (list(layout.size), "metres along the wind, across it, and up"),
        "resolution": (
            "standard",
            'or "draft" to try the case, or "fine" for more accuracy',
        ),
    }
    return plan


def _add_mast(draft: _Draft, plan: Plan, climate: Path | None) -> None:
    facts = draft.facts(climate, "climate", RecordReading) if climate else {}
    height = draft.given["points"].get("height") or facts.get("height")
    draft.tables["points"] = {
        "name": ("mast", ""),
        "at": (_own(plan, *plan.frame.centre), "ASSUMED: the middle of the site"),
        "height": (height, "metres above the ground, as the climate's file says")
        if height
        else (_MAST_HEIGHT, "ASSUMED: metres above the ground"),
    }
    if climate is None:
        return
    name = draft.given["points"].get("name", "mast")
    draft.tables["climate"] = {
        "file": (_from_case(climate, draft.folder), ""),
        "at": (name, "the point where it was measured"),
    }
    if "at" not in draft.given["points"]:
        draft.notes.append(
            f"The mast is put in the middle of the site, {_toml(height or _MAST_HEIGHT)} m up. "
            "Every yield depends on this: under [[points]], move it to where it stood."
        )


def _add_turbine(draft: _Draft, plan: Plan, curve: Path) -> None:
    diameter = draft.facts(curve, "turbines", CurveReading).get("diameter")
    height = draft.given["turbines"].get("height") or max(round(diameter or 0), _HUB_HEIGHT)
    keys: Keys = {
        "name": ("T1", ""),
        "at": (_own(plan, *_highest_ground(plan)), "ASSUMED: the highest ground near the middle"),
        "height": (height, "ASSUMED: metres from the ground to the hub"),
        "power_curve": (_from_case(curve, draft.folder), ""),
    }
    draft.tables["turbines"] = keys | ({"diameter": (diameter, "")} if diameter else {})
    if "at" not in draft.given["turbines"]:
        draft.notes.append(
            f"T1 is put on the highest ground near the middle, with its hub {height} m up. "
            "Correct both under [[turbines]]."
        )


def _highest_ground(plan: Plan) -> tuple[float, float]:
    steps = np.linspace(-_SEARCHED, _SEARCHED, 201) * min(plan.domain.layout.plan)
    east, north = np.meshgrid(steps, steps)
    distance = np.hypot(east, north)
    x, y = east + plan.frame.centre[0], north + plan.frame.centre[1]
    # Of equal levels, the nearest.
    level = plan.domain.cover.level_at(x, y) - 1e-6 * distance
    best = np.where(distance <= steps[-1], level, -np.inf).argmax()
    return x.flat[best], y.flat[best]


def _own(plan: Plan, x: float, y: float) -> list[float]:
    """A place in the terrain's own coordinates, to about a tenth of a metre."""
    own = plan.frame.own_crs
    place = convert(plan.frame.crs, own, x, y) if own else (x, y)
    return [round(float(each), 6 if in_degrees(own) else 1) for each in place]


def _from_case(file: Path, folder: Path) -> str:
    """Relative where the two lie close and are likely to move together."""
    whole = file.expanduser().absolute()
    whole = whole.parent.resolve() / whole.name
    relative = Path(os.path.relpath(whole, folder.resolve()))
    return (relative if relative.parts.count("..") <= 1 else whole).as_posix()


def _lines(keys: Keys, start: str) -> Iterator[str]:
    for key, (value, comment) in keys.items():
        line = f"{start}{key} = {_toml(value)}"
        yield f"{line:<32}  # {comment}" if comment else line


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_toml(key)} = {_toml(each)}' for key, each in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False, default=str)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
