"""The wind farms and tidal arrays of the wake benchmarks, as tables of a case."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from common import ROOT, data_file

STAND_IN = ROOT / "cases" / "wind-farm" / "2MW.csv"
Tables = dict[str, Any]


def turbines(places: ArrayLike, **keys: Any) -> list[Tables]:
    rows = np.asarray(places, float).tolist()
    return [{"name": f"T{n}", "at": at, **keys} for n, at in enumerate(rows, 1)]


def lattice(rows: int, columns: int, along: float, across: float, stagger: float = 0) -> np.ndarray:
    """About the origin, with the rows one behind another along x."""
    row, column = np.indices((rows, columns)).reshape(2, -1)
    return centred(np.column_stack([row * along, (column + stagger * (row % 2)) * across]))


def centred(places: np.ndarray) -> np.ndarray:
    return places - (places.min(axis=0) + places.max(axis=0)) / 2


def horns_rev_places(options: argparse.Namespace) -> np.ndarray:
    """Ten columns from the west, each of eight turbines from the north."""
    layout = pd.read_csv(data_file(options, "hornsrev1/layout.csv"))
    return centred(layout[["x_m", "y_m"]].to_numpy())


def v80(options: argparse.Namespace) -> Tables:
    return {
        "height": 70,
        "diameter": 80,
        "power_curve": data_file(options, "hornsrev1/turbine.csv"),
    }


def on_flat_ground(places: np.ndarray, keys: Tables, speed: float, intensity: float) -> Tables:
    inflow = {"speed": speed, "height": keys["height"], "turbulence_intensity": intensity}
    return {"site": {}, "inflow": inflow, "turbines": turbines(places, **keys)}


def with_climate(tables: Tables, rose: Path) -> Tables:
    """The rose is that at hub height, which on flat ground is the same everywhere."""
    mast = {"name": "mast", "at": [0, 0], "height": tables["inflow"]["height"]}
    return tables | {"points": [mast], "climate": {"file": rose, "at": "mast"}, "wakes": {}}


def resolving_grids(tables: Tables, direction: float, cells: float) -> Tables:
    """For the full solve on flat ground: a nest on the farm, in a domain that it hardly blocks."""
    diameter = tables["turbines"][0]["diameter"]
    bearing, cell = np.radians(direction), diameter / cells
    axes = np.array([[np.sin(bearing), np.cos(bearing)], [np.cos(bearing), -np.sin(bearing)]])
    reach = np.abs(np.array([each["at"] for each in tables["turbines"]]) @ axes.T).max(axis=0)
    length, width = 16 * cell * np.ceil((2 * reach + diameter * np.array([16, 10])) / cell / 16)
    side = max(3 * length, 3 * width, 60 * diameter)
    return {
        "domain": {
            "size": [side, side, side / 4],
            "cell": side / 24 / cells,
            "first_cell": cell / 4,
        },
        "nests": [{"size": [length, width, max(6 * diameter, length / 8)], "cell": cell}],
    }


def in_channel(places: np.ndarray, size: list[float], inflow: Tables, site: Tables) -> Tables:
    keys = {"height": site.get("depth", 44) / 2 - 2, "diameter": 20, "thrust_coefficient": 0.8}
    return {
        "site": site,
        "domain": {"size": size, "cell": 2.5},
        "flow": {"fluid": "sea"},
        "inflow": {"speed": 2.5, **inflow},
        "turbines": turbines(places, **keys),
    }
