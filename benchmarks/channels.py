"""The free surface against the hydraulics of open channels, its cost, and the bundled strait."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq

from common import Scores, bundled, listed, run_studies, sized, solve, variants

G, KARMAN = 9.81, 0.4
FREE = {"boundaries": {"lid": "free"}}


def _sill(folder: Path) -> dict[str, Any]:
    """1.5 m high in 10 m of water, with no friction, at a Froude number of 0.4."""
    x = np.arange(-800, 801, 5.0)
    header = f"ncols {x.size}\nnrows 41\nxllcenter -800\nyllcenter -100\ncellsize 5"
    folder.mkdir(parents=True, exist_ok=True)
    bed = np.tile(1.5 * np.exp(-((x / 150) ** 2)) - 10, (41, 1))
    np.savetxt(folder / "bed.asc", bed, "%.5f", header=header, comments="")
    speed = 0.4 * (G * 10) ** 0.5
    return {
        "site": {"terrain": folder / "bed.asc"},
        "domain": {"size": [1400, 120, 10], "cells": [192, 16, 16]},
        "flow": {"fluid": "fresh"},
        "inflow": {"profile": "uniform", "speed": speed, "turbulence_intensity": 0.02},
        "boundaries": {"lid": "free", "ground": "slip"},
        "points": listed(0, 0, 4),
    }


def bump(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    tables = _sill(folder)
    results, speed = solve(options, folder, tables), tables["inflow"]["speed"]
    dip = brentq(lambda up: 2 * G * up + speed**2 * ((10 / (8.5 + up)) ** 2 - 1), -2, 0)
    ours = results["point_elevation"].item(), results["point_speed"].item()
    print(f"Over the crest the level is {ours[0]:.4f} m, and {dip:.4f} m by Bernoulli")
    scores.at_most("Error of that level", abs(ours[0] / dip - 1), 0.01)
    scores.at_most("Error of the speed there", abs(ours[1] * (8.5 + dip) / (10 * speed) - 1), 0.01)


def _rough_channel(roughness: float) -> dict[str, Any]:
    return FREE | {
        "site": {"roughness": roughness},
        "domain": {"size": [3000, 600, 20], "cells": [96, 16, 24]},
        "flow": {"fluid": "sea"},
        "inflow": {"speed": 2.5, "height": 8},
        "points": listed([-1000, 0, 1000], 0, 8),
    }


def slope(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Against gradually varied flow, with the drag of a log law over the whole depth."""
    for roughness in variants(options, (0.001, 0.01, 0.05)):
        results = solve(options, folder / str(roughness), _rough_channel(roughness))
        upper, middle, lower = results["point_elevation"].ravel()
        depth = 20 + middle
        froude_squared = (results["discharge"].item() / 600) ** 2 / (G * depth**3)
        drag = (KARMAN / (np.log(depth / roughness) - 1)) ** 2
        error = (upper - lower) / 2000 / (drag * froude_squared / (1 - froude_squared)) - 1
        scores.at_most(f"z₀ {roughness} m: error of the slope, {error:+.1%}", abs(error), 0.03)


def houlsby(loading: float, blockage: float, froude: float) -> tuple[float, float]:
    """C_P, and the drop over the depth, for this C_T (Houlsby, Draper and Oldfield 2008)."""
    squared = froude**2

    def balance(wake: float) -> float:
        bypass = np.sqrt(loading + wake**2)
        terms = squared / 2, 2 * wake * squared, 2 * blockage - 2 - squared
        last = (
            4 - 4 * wake - 2 * wake * squared,
            squared / 2 + 4 * wake - 2 * blockage * wake**2 - 2,
        )
        return float(np.polyval([*terms, *last], bypass))

    wake = brentq(balance, np.sqrt(max(1 - loading, 0.01)), 0.99)
    bypass = np.sqrt(loading + wake**2)
    disk = 2 * (bypass + wake) - (bypass - 1) ** 3 / (blockage * bypass * (bypass - wake))
    disk /= 4 + (bypass**2 - 1) / (wake * bypass)
    force = loading * blockage * squared / 2
    return disk * loading, brentq(np.poly1d([0.5, -1.5, 1 - squared + force, -force]), 0, 0.2)


def _blocked(cells: int) -> dict[str, Any]:
    """A disk that blocks 20% of a channel, at a Froude number of 0.2."""
    diameter = (0.2 * 40 * 40 * 4 / np.pi) ** 0.5
    rotor = {"diameter": diameter, "model": "disk", "thrust_coefficient": 0.8}
    inflow = {"profile": "uniform", "speed": 0.2 * (G * 40) ** 0.5, "turbulence_intensity": 0.03}
    return FREE | {
        "site": {"centre": [300, 0]},
        "domain": {"size": [800, 40, 40], "cell": 20 / cells},
        "flow": {"fluid": "fresh"},
        "inflow": inflow,
        "turbines": [{"name": "disk", "at": [0, 0], "height": 20, **rotor}],
    }


def disk(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The theory gets the solved thrust, and the depth and speed upstream of the disk."""
    for cells in variants(options, (8, 4, 16)):
        tables = _blocked(cells)
        results = solve(options, folder / str(cells), tables)
        drop, thrust, power = (
            results[name].item() for name in ("farm_level_drop", "rotor_thrust", "rotor_power")
        )
        depth = 40 + drop
        speed, area = tables["inflow"]["speed"] * 40 / depth, 0.2 * 40 * 40
        force = 500 * area * speed**2
        theory = houlsby(thrust / force, area / (40 * depth), speed / (G * depth) ** 0.5)
        ours = power / (force * speed), drop / depth
        errors = np.divide(ours, theory) - 1
        print(f"{cells} cells a diameter: C_T {thrust / force:.3f}, C_P {ours[0]:.3f}")
        scores.at_most(f"  error of the power, {errors[0]:+.1%}", abs(errors[0]), 0.04)
        scores.at_most(f"  error of the drop in level, {errors[1]:+.1%}", abs(errors[1]), 0.1)


def cost(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The least time of five solves under each lid, taken in turns."""
    cases = {"sill": _sill(folder), "disk": _blocked(8), "tidal-pair": bundled("tidal-pair")}
    cases["empty channel"] = _rough_channel(0.01)
    for name, tables in variants(options, list(cases.items())):
        seconds = np.zeros((sized(options, 5, 1), 2))
        for turn, is_free in np.ndindex(seconds.shape):
            lid = tables.get("boundaries", {}) | {"lid": "free" if is_free else "slip"}
            own = folder / f"{name} {turn} {is_free}"
            results = solve(options, own, tables | {"boundaries": lid})
            seconds[turn, is_free] = results["seconds"].item()
        rigid, free = seconds.min(axis=0)
        scores.at_most(
            f"{name}: {free:.2f} s over the rigid lid's {rigid:.2f} s", free / rigid, 1.5
        )


def strait(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Its bed is a stand-in, so it is compared only with itself."""
    tables, found = bundled("strait"), []
    tables["wakes"] = sized(options, {}, {"directions": [73, 247], "speeds": [1.5]})
    for lid in variants(options, ("free", "slip")):
        results = solve(options, folder / lid, tables | {"boundaries": {"lid": lid}})
        found.append(results)
        print(f"Lid {lid}: net AEP {results['turbine_annual_energy'].sum() / 1e6:.2f} GWh")
        for name in "iterations", "seconds", "standard_error", "standard_error_at_points":
            print(f"  {name}: {results[name].ravel().round(4)}")
    if not options.tiny:  # a few iterations give no average
        error = max(each["standard_error_at_points"].max() for each in found)
        scores.at_most("Standard error at the turbines", error, 0.005)
        free, rigid = (each["seconds"].sum() / each["iterations"].sum() for each in found)
        scores.at_most("Time of an iteration over the rigid lid's", free / rigid, 1.5)


if __name__ == "__main__":
    run_studies(__doc__, bump, slope, disk, cost, strait)
