"""The results as tables, and tables as CSV files. docs/reference/tables.md specifies them."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from kazashio.results.classes import DIMENSION, by_class, has_classes
from kazashio.results.long_table import long_table
from kazashio.results.store import Results

_POINT_QUANTITIES = (
    "speed",
    "speed_up",
    "ratio",
    "u",
    "v",
    "w",
    "k",
    "turning",
    "inflow_angle",
    "turbulence_intensity",
)
_ACROSS_ROTOR = ("shear", "veer", "least_inflow_angle", "greatest_inflow_angle")
_FURTHER_QUANTITIES = ("cup_speed", "scalar_speed", "resolved_k")
_ERROR_ENDINGS = ("_uncertainty", "_discretisation")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def has_flow(results: Results) -> bool:
    """False for a case of models alone."""
    return "direction" in results


def is_water(results: Results) -> bool:
    """Then `direction` is where the flow goes to."""
    return bool(results.case["flow"]["fluid"] != "air")


def has_les(results: Results) -> bool:
    """Whether any grid was an LES."""
    return any(each["model"] == "les" for each in (results.case["flow"], *results.case["nests"]))


def for_each_class(results: Results, table_of: Callable[[Results], pd.DataFrame]) -> pd.DataFrame:
    if not has_classes(results):
        return table_of(results)
    return with_classes(map(table_of, by_class(results)), results)


def with_classes(tables: Iterable[pd.DataFrame], results: Results) -> pd.DataFrame:
    """One table from those of the stability classes, whose column follows the inflow's speed."""
    pairs = zip(tables, results[DIMENSION].tolist(), strict=True)
    table = pd.concat(
        [each.assign(**{DIMENSION: length}) for each, length in pairs], ignore_index=True
    )
    table.insert(list(table).index("inflow_speed") + 1, DIMENSION, table.pop(DIMENSION))
    return table


def points_table(results: Results) -> pd.DataFrame:
    """A row for each point and inflow, with each point's rows together."""
    errors = [
        name.removeprefix("point_")
        for name, variable in results.variables.items()
        if name.endswith(_ERROR_ENDINGS) and variable.dims == results.variables["point_speed"].dims
    ]
    quantities = (*_POINT_QUANTITIES, *_ACROSS_ROTOR, *_FURTHER_QUANTITIES, *errors, "separation")
    return _by_place(results, "point", quantities)


def profiles_table(results: Results) -> pd.DataFrame:
    """A row for each point, inflow and height, but for the heights above the lid or surface."""
    table = _by_place(results, "profile", (*_POINT_QUANTITIES, *_FURTHER_QUANTITIES))
    return table.dropna(subset="speed")


def _by_place(results: Results, place: str, quantities: Iterable[str]) -> pd.DataFrame:
    """Of the quantities, those that the results hold."""
    further = (1,) if place == "profile" else ()  # the axis of a profile's heights
    converged = results["converged"].astype(bool)
    names = {name: f"{place}_{name}" for name in quantities}
    columns = {
        "x": results["point_x"].reshape(-1, *further),
        "y": results["point_y"].reshape(-1, *further),
        "height": results[f"{place}_height"],
        **{name: results[stored] for name, stored in names.items() if stored in results},
        "converged": converged.reshape(*converged.shape, 1, *further),
    }
    return long_table(results, "point", columns)


def inflows_table(results: Results) -> pd.DataFrame:
    """A row for each inflow: how its solve went."""
    return for_each_class(results, _solves)


def _solves(results: Results) -> pd.DataFrame:
    direction, speed = np.indices(results["converged"].shape).reshape(2, -1)
    table = pd.DataFrame(
        {
            "direction": results["direction"][direction].astype(float),
            "inflow_speed": results["inflow_speed"][speed].astype(float),
            "converged": results["converged"].ravel().astype(bool),
            "iterations": results["iterations"].ravel().astype(int),
            "seconds": results["seconds"].ravel().astype(float),
            "swing": results["swing"].ravel().astype(float),
        }
    )
    for name in ("standard_error", "standard_error_at_points"):
        if name in results:  # an older release did not store them
            table[name] = results[name].ravel().astype(float)
    return table


def unconverged_directions(results: Results) -> list[float]:
    """Those that did not converge at one inflow speed or more."""
    if not has_flow(results):
        return []
    return results["direction"][~results["converged"].all(axis=1)].tolist()


def drifting_directions(results: Results) -> list[float]:
    """Those of them that were still on their way, and so have no oscillation amplitude."""
    if not has_flow(results):
        return []
    return results["direction"][np.isnan(results["swing"]).any(axis=1)].tolist()


def in_degrees(directions: Iterable[float]) -> str:
    return ", ".join(f"{direction:g}°" for direction in directions)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table that a spreadsheet and a program both read as it is meant."""
    cells = table.copy()
    for name, column in table.items():
        if column.dtype == object or pd.api.types.is_string_dtype(column):
            cells[name] = column.map(_never_a_formula)
        elif name in ("x", "y"):  # seven digits would round a northing to the metre
            cells[name] = _formatted(column, ".3f")
        elif pd.api.types.is_float_dtype(column):
            cells[name] = _formatted(column, ".7g")
    # With CR LF as the line end, the csv module also quotes a name that holds a lone CR.
    text = cells.to_csv(index=False, lineterminator="\r\n")
    # Excel reads UTF-8 only after a byte order mark, which plain ASCII can do without.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _formatted(column: pd.Series, form: str) -> np.ndarray:
    """Several times faster than the `float_format` of pandas."""
    values = column.to_numpy(float, na_value=np.nan).tolist()
    return np.array([format(each, form) if each == each else "" for each in values], object)


def _never_a_formula(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
