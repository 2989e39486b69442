"""Every tidal study of Watanabe's thesis (2017), with our figure beside the printed one.

The thesis gives no fan coefficients. Where it leaves the loading open, the rotors have C_T 0.235,
as the bundled cases do. Its solver had no turbulence model, and the cases' turbulence of 3.5% is a
stand-in for the mixing of its grid. `--set flow.model=laminar` solves the thesis's own equations.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

import kazashio

from common import Scores, bundled, listed, run_studies, solve, variants

DIAMETER = 20


def along_wake(results: kazashio.Results, name: str, diameters: Any, rotor: int = 0) -> np.ndarray:
    return np.interp(diameters, results["wake_distance"], results[f"wake_{name}"][0, 0, rotor])


def single(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    tables = bundled("tidal-single") | {"tide": [], "points": []}
    tables["inflow"]["headings"], tables["turbines"][0]["at"] = [90], [-250, 0]
    results = solve(options, folder, tables)
    deficits = along_wake(results, "deficit", [2, 10, 22]).round(3)
    print(f"One rotor: deficit at 2, 10 and 22 D {deficits}; printed 0.05")
    print(f"  swirl at 20 D {along_wake(results, 'swirl', 20):.3f} m/s; printed 0.02")


def in_line(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    for distance, printed in variants(options, ((10, 0.95), (20, 0.98), (30, 0.98))):
        tables = bundled("tidal-pair")
        tables["layouts"][0] |= {"at": [-450, 0], "spacing": [distance * DIAMETER, 60]}
        speed_ratio = solve(options, folder / str(distance), tables)["rotor_speed_share"][0, 0, 1]
        what = f"Two in line, {distance} D apart: the second sees {speed_ratio:.3f}"
        scores.at_most(f"{what}, from the printed {printed}", abs(speed_ratio - printed), 0.02)


def _pair(tables: dict[str, Any], gap: float, x: float, behind: np.ndarray) -> dict[str, Any]:
    """Two abreast, with points behind one of them and behind the middle of the gap."""
    apart, layout = (1 + gap) * DIAMETER, tables["layouts"][0]
    layout |= {"at": [x, 0], "rows": 1, "columns": 2, "spacing": [apart, apart]}
    across = np.repeat([apart / 2, 0], len(behind))
    return tables | {"points": listed(np.tile(x + DIAMETER * behind, 2), across, layout["height"])}


def abreast(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    gaps = (0.5, "merged"), (1, "–"), (1.5, "apart"), (3, "apart")
    for gap, printed in variants(options, gaps):
        tables = _pair(bundled("tidal-pair"), gap, -800, np.array([20]))
        tables["nests"][0] |= {"centre": [-400, 0], "size": [1000, 160, 100]}
        tables["layouts"].append(tables["layouts"][0] | {"at": [0, 0], "columns": 1})
        results = solve(options, folder / str(gap), tables)
        behind, between = 1 - results["point_speed"][0, 0, :2]
        print(
            f"Two abreast, gap {gap} D: at 20 D the deficit between them is {between / behind:.2f} "
            f"of that behind one; printed: {printed}. A third at 40 D sees "
            f"{results['rotor_speed_share'][0, 0, 2]:.3f}"
        )


def flume(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Myers and Bahaj's porous disks: by the thesis's F, and as screens of the same porosity."""
    behind = np.array([5, 10, 20])
    for keys in ({"porous_rate": 0.6}, {"porosity": 0.48}):
        for gap in variants(options, (0.5, 1, 1.5)):
            tables = bundled("tidal-32")
            tables["domain"]["size"] = [1200, 250, 60]
            tables["layouts"] = [{"model": "porous", "diameter": DIAMETER, "height": 30, **keys}]
            results = solve(options, folder / f"{keys} {gap}", _pair(tables, gap, -400, behind))
            deficit = (1 - results["point_speed"][0, 0, :6] / 3).round(2)
            print(
                f"Disks with {keys}, gap {gap} D: C_T "
                f"{results['rotor_thrust_coefficient'].mean():.2f} (measured 0.91–1.08); "
                f"deficit at {behind} D behind one {deficit[:3]}, between them {deficit[3:]}"
            )
    print("  printed: the right trend with the gap, but too large a deficit")


def farms(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    power = {}
    for count, printed in (
        (32, "rows see 0.99, 0.99, 0.97, 0.97, 0.96; C_P from 0.21–0.22 to 0.19–0.20"),
        (58, "the last row sees 0.92, at C_P 0.17–0.18"),
    ):
        results = solve(options, folder / str(count), bundled(f"tidal-{count}"))
        row = np.unique(results["point_x"].round(), return_inverse=True)[1]
        speed_ratio, coefficient = (
            (np.bincount(row, results[f"rotor_{name}"].ravel()) / np.bincount(row)).round(3)
            for name in ("speed_share", "power_coefficient")
        )
        print(f"{count} rotors: rows see {speed_ratio}; C_P {coefficient}\n  printed: {printed}")
        print(
            f"  converged {bool(results['converged'].item())} in {results['seconds'].item():.0f} s"
        )
        power[count] = results["rotor_power"].mean()
    loss = 1 - power[58] / power[32]
    print(f"A rotor of the 58 gives {loss:.2%} less; printed 5.04%")
    scores.at_most("Distance of that from 5%", abs(loss - 0.05), 0.01)
    scores.at_most("Seconds for the 58 rotors", results["seconds"].item(), 300)


if __name__ == "__main__":
    run_studies(__doc__, single, in_line, abreast, flume, farms)
