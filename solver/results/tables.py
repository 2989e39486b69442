"""The results as tables, and tables as CSV files. docs/tables.md specifies them."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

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
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def has_flow(results: Results) -> bool:
    """False for a case of models alone."""
    return "direction" in results


def points_table(results: Results) -> pd.DataFrame:
    """A row for each point and inflow, with each point's rows together."""
    shape = results["point_speed"].shape
    point, direction, speed = np.indices((shape[2], *shape[:2])).reshape(3, -1)
    return pd.DataFrame(
        {
            "name": results["point"][point],
            "direction": results["direction"][direction],
            "inflow_speed": results["inflow_speed"][speed],
            **{name: results[f"point_{name}"][point] for name in ("x", "y", "height")},
            **{
                name: results[f"point_{name}"][direction, speed, point]
                for name in _POINT_QUANTITIES
            },
            "converged": results["converged"][direction, speed].astype(bool),
        }
    )


def inflows_table(results: Results) -> pd.DataFrame:
    """A row for each inflow: how its solve went."""
    direction, speed = np.indices(results["converged"].shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "direction": results["direction"][direction].astype(float),
            "inflow_speed": results["inflow_speed"][speed].astype(float),
            "converged": results["converged"].ravel().astype(bool),
            "iterations": results["iterations"].ravel().astype(int),
            "seconds": results["seconds"].ravel().astype(float),
            "swing": results["swing"].ravel().astype(float),
        }
    )


def unsettled_directions(results: Results) -> list[float]:
    """Those that did not converge at one inflow speed or more."""
    if not has_flow(results):
        return []
    return results["direction"][~results["converged"].all(axis=1)].tolist()


def in_degrees(directions: Iterable[float]) -> str:
    return ", ".join(f"{direction:g}°" for direction in directions)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table that a spreadsheet and a program both read as it is meant."""
    cells = table.copy()
    for name, column in table.items():
        if pd.api.types.is_string_dtype(column):
            cells[name] = column.map(_never_a_formula)
        elif name in ("x", "y"):  # seven digits would round a northing to the metre
            cells[name] = column.map("{:.3f}".format)
    # With CR LF as the line end, the csv module also quotes a name that holds a lone CR.
    text = cells.to_csv(index=False, float_format="%.7g", lineterminator="\r\n")
    # Excel reads UTF-8 only after a byte order mark, which plain ASCII can do without.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _never_a_formula(text: str) -> str:
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
