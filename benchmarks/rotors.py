"""Rotors against momentum theory, a flume, field measurements and one another."""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
import yaml

from common import ROOT, Scores, bundled, data_file, listed, run_studies, solve, variants


def disk(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """In nearly still air that it blocks by 0.5%."""
    for loading in variants(options, (0.2, 0.5, 0.8)):
        rotor = {"diameter": 16, "model": "disk", "thrust_coefficient": loading}
        tables = {
            "domain": {"size": [160, 192, 192], "cell": 1},
            "inflow": {"directions": [270], "profile": "uniform", "turbulence_intensity": 0.01},
            "turbines": [{"name": "disk", "at": [0, 0], "height": 96, **rotor}],
        }
        speed = solve(options, folder / str(loading), tables)["rotor_disk_speed"].item() / 10
        error = speed / ((1 + np.sqrt(1 - loading)) / 2) - 1
        scores.at_most(f"C_T {loading}: disk speed's error from momentum theory", abs(error), 0.03)


def power(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """A disk with C_T 0.75, in nearly still air and in a log inflow, on several grids."""
    rotor = {"diameter": 16, "model": "disk", "thrust_coefficient": 0.75}
    inflows = {"uniform": {"turbulence_intensity": 0.01}, "log": {}}
    for profile, cells in variants(options, list(product(inflows, (16, 12, 8, 6, 4)))):
        tables = {
            "site": {"centre": [64, 0]},
            "domain": {"size": [288, 192, 192], "cell": 16 / cells},
            "inflow": {"directions": [270], "profile": profile, **inflows[profile]},
            "turbines": [{"name": "disk", "at": [0, 0], "height": 96, **rotor}],
        }
        results = solve(options, folder / f"{profile} {cells}", tables)
        error = results["rotor_power_coefficient"].item() / 0.75**2 - 1
        deficit = np.interp(10, results["wake_distance"], results["wake_deficit"].ravel())
        print(
            f"{profile}, {cells} cells: C_P {error:+.1%} from theory; deficit at 10 D {deficit:.3f}"
        )
        scores.at_most("  error of C_P", abs(error), 0.02)


def bahaj(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The measurements are taken to be corrected for blockage, so the rotor is in open water."""
    blade, polar, *measured = (
        data_file(options, f"bahaj2007/{name}")
        for name in ("blade.csv", "NACA_63815_polar.dat", "cp.csv", "ct.csv")
    )
    curves = [np.loadtxt(file, delimiter=",", skiprows=1).T for file in measured]
    rotor = {"diameter": 0.8, "hub_diameter": 0.12, "model": "blade-element"}
    rotor |= {"blade": blade, "polar": polar}
    for cells, ratio in variants(options, list(product((8, 4), (4.5, 5.25, 6, 6.75, 7.5)))):
        tables = {
            "domain": {"size": [8, 12, 12], "cell": 0.8 / cells},
            "flow": {"fluid": "fresh"},
            "inflow": {"profile": "uniform", "speed": 1.73, "turbulence_intensity": 0.02},
            "turbines": [{"name": "rotor", "at": [-1, 0], "height": 6, **rotor}],
        }
        tables["turbines"][0]["tip_speed_ratio"] = ratio
        results = solve(options, folder / f"{cells} {ratio}", tables)
        for name, (ratios, values) in zip(("power", "thrust"), curves, strict=True):
            theirs = np.polyval(np.polyfit(ratios, values, 2), ratio)
            error = results[f"rotor_{name}_coefficient"].item() / theirs - 1
            what = f"Bahaj, {cells} cells, λ {ratio}: {name} {error:+.1%} from {theirs:.3f}"
            scores.at_most(what, abs(error), 0.07)


def mycek(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    for cells, (figure, intensity, target) in product(
        variants(options, (8, 16)), (("11b", 0.12, 0.025), ("11a", 0.03, 0.06))
    ):
        measured = yaml.safe_load(data_file(options, f"wakes/mycek/{figure}.yaml").read_text())
        x, speed = np.array([measured["x"], measured["data"]])[:, 3:]
        rotor = {"diameter": 0.7, "model": "disk", "thrust_coefficient": 0.76}
        tables = {
            "site": {"centre": [2.8, 0]},
            "domain": {"size": [12.6, 4, 2], "cell": 0.7 / cells},
            "flow": {"fluid": "fresh"},
            "inflow": {"profile": "uniform", "speed": 0.8, "turbulence_intensity": intensity},
            "points": listed(x, 0, 1),
            "turbines": [{"name": "rotor", "at": [0, 0], "height": 1, **rotor}],
        }
        ours = solve(options, folder / f"{figure} {cells}", tables)["point_u"][0, 0, :-1]
        error = np.abs(ours - speed).mean() / 0.8
        scores.at_most(f"Mycek at {intensity:.0%}, {cells} cells, error at 4–10 D", error, target)


def arcs(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    rotors = (
        ("nibe/Nibe", 40, 45, 8.5, 0.89, 0.08, (2.5, 4, 7.5)),
        ("nrel5mw/NREL-5MW_TIlow", 126, 90, 8, 0.79, 0.04, (2.5, 5, 7.5)),
        ("nrel5mw/NREL-5MW_TIhigh", 126, 90, 8, 0.79, 0.128, (2.5, 5, 7.5)),
    )
    for stem, diameter, hub, speed, loading, intensity, distances in variants(options, rotors):
        angles, radii = np.arange(-30.0, 31), diameter * np.array(distances)[:, None]
        x, y = (radii * part(np.radians(angles)) for part in (np.cos, np.sin))
        rotor = {"diameter": diameter, "model": "disk", "thrust_coefficient": loading}
        inflow = {"speed": speed, "height": hub, "turbulence_intensity": intensity}
        tables = {
            "site": {"centre": [3 * diameter, 0]},
            "domain": {"size": [16 * diameter, 16 * diameter, 10 * diameter]},
            "inflow": {"directions": [270], **inflow},
            "points": listed(x.ravel(), y.ravel(), hub),
            "turbines": [{"name": "rotor", "at": [0, 0], "height": hub, **rotor}],
        }
        ours = solve(options, folder / stem, tables)["point_speed"][0, 0, :-1].reshape(x.shape)
        errors: dict[str, list[float]] = {}
        for distance, arc in zip(distances, ours / speed, strict=True):
            for kind in ("RANS", "LES", "data") if "nibe" in stem else ("RANS", "LES"):
                name = f"wakes/{stem}_{kind}_{f'{distance:g}'.replace('.', 'p')}D.dat"
                theirs = np.loadtxt(data_file(options, name))
                theirs = theirs[np.abs(theirs[:, 0]) <= 30]
                error = np.abs(np.interp(theirs[:, 0], angles, arc) - theirs[:, 1]).mean()
                errors.setdefault(kind, []).append(error)
        print(
            f"{stem} at {distances} D:",
            {kind: np.round(each, 3).tolist() for kind, each in errors.items()},
        )
        scores.at_most("Mean error from the published k-ε-fP", np.mean(errors["RANS"]), 0.02)


def blades(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The fan and porous disk get the bladed rotor's thrust, and a speed that gives its torque."""
    tables = bundled("tidal-single") | {"tide": [], "points": []}
    tables["inflow"]["headings"] = [90]
    place = {"name": "rotor", "at": [-250, 0], "height": 50, "diameter": 20, "hub_diameter": 2}
    files = ROOT / "cases" / "tidal-single"
    blade = {"blade": files / "blade.csv", "polar": files / "naca4412.csv", "rotor_speed": 1.3}
    bladed = solve(
        options,
        folder / "blades",
        tables | {"turbines": [place | blade | {"model": "blade-element"}]},
    )
    thrust, torque, speed = (
        bladed[f"rotor_{name}"].item() for name in ("thrust", "torque", "disk_speed")
    )
    keys = {"thrust_coefficient": bladed["rotor_thrust_coefficient"].item()}
    keys |= {"model": "fan-porous", "rotor_speed": thrust * speed / torque}
    plain = solve(options, folder / "fan", tables | {"turbines": [place | keys]})
    for name, results in (("Blade-element", bladed), ("Fan–porous", plain)):
        print(
            f"{name}: thrust {results['rotor_thrust'].item() / 1e3:.1f} kN, torque "
            f"{results['rotor_torque'].item() / 1e3:.1f} kN·m, {results['seconds'].item():.2f} s"
        )
    apart = np.abs(bladed["wake_deficit"] - plain["wake_deficit"])[
        ..., plain["wake_distance"] >= 10
    ]
    scores.at_most("Largest difference in deficit from 10 D", np.nanmax(apart), 0.02)


if __name__ == "__main__":
    run_studies(__doc__, disk, power, bahaj, mycek, arcs, blades)
