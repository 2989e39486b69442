"""The fast wake model against the full solve, and against the power measured at Horns Rev 1."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import farms
import pywake
from common import ROOT, Scores, bundled, data_file, run_studies, sized, solve, variants
from farms import Tables

_SPREAD = 3.3  # the default


def _powers(
    options: argparse.Namespace, folder: Path, tables: Tables, wakes: Tables
) -> pd.DataFrame:
    solve(options, folder, tables | {"wakes": wakes})
    return pd.read_csv(folder / "results" / "turbine_power.csv")


def _differences(
    options: argparse.Namespace, folder: Path, tables: Tables, direction: float
) -> tuple[float, float]:
    """Of the farm's power, and the greatest of any turbine's over its rated power."""
    is_water = "fluid" in tables.get("flow", {})
    inflow = tables["inflow"] | {"headings" if is_water else "directions": [direction]}
    tables, wakes = tables | {"inflow": inflow}, {"direction_spread": 0}
    is_flat = not (is_water or tables["site"].get("terrain"))
    grids = farms.resolving_grids(tables, direction, 8) if is_flat else {}
    full = _powers(options, folder / "full", tables | grids, wakes | {"model": "full"})
    fast = _powers(options, folder / "fast", tables, wakes)
    curve = (tables.get("turbines") or tables["layouts"])[0].get("power_curve")
    rated = pd.read_csv(curve).iloc[:, 1].max() if curve else full["free_power_kw"].max()
    ours, theirs = fast["power_kw"], full["power_kw"]
    if "turbines" in tables and not curve:  # the work of a disk on 8 cells is a few per cent high
        theirs = ours * (full["effective_speed"] / fast["effective_speed"]) ** 3
    print(f"{folder.name}: {ours.sum():,.0f} kW, and in the full solve {theirs.sum():,.0f} kW")
    return ours.sum() / theirs.sum() - 1, (ours - theirs).abs().max() / rated


def _scored(limit: float, folder: Path, scores: Scores, options: argparse.Namespace) -> Callable:
    def compare(name: str, tables: Tables, direction: float) -> None:
        name = f"{name}, {direction:g}°"
        farm, turbine = _differences(options, folder / name, tables, direction)
        scores.at_most(f"{name}: error in the farm's power ({farm:+.1%})", abs(farm), limit)
        scores.at_most(f"{name}: greatest error of a turbine, over rated", turbine, 0.05)

    return compare


def calibration(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The kinds of farm on which the model's three constants were fitted."""

    def disks(places: np.ndarray, loading: float, intensity: float, **keys: float) -> Tables:
        keys = {"height": 70, "diameter": 80, "thrust_coefficient": loading} | keys
        return farms.on_flat_ground(places, keys, 8, intensity)

    line, uniform = (
        farms.lattice(6, 1, 400, 0),
        {"profile": "uniform", "turbulence_intensity": 0.08},
    )
    staggered = np.concatenate(
        [farms.lattice(1, 4, 0, 35), farms.lattice(1, 3, 0, 35) + np.array([120, 0])]
    )
    cases = [
        ("A line, C_T 0.3", disks(line, 0.3, 0.056), 270),
        ("A line, C_T 0.8, I 12%", disks(line, 0.8, 0.12), 270),
        ("14 rows", disks(farms.lattice(14, 3, 480, 400), 0.8, 0.07), 270),
        ("Tall hubs", disks(farms.lattice(5, 3, 264, 240), 0.7, 0.15, height=120), 270),
        ("A blocked channel", farms.in_channel(staggered, [800, 150, 40], uniform, {}), 90),
        (
            "A rough bed",
            farms.in_channel(
                farms.lattice(4, 4, 160, 50),
                [1400, 500, 40],
                {"height": 18},
                {"depth": 40, "roughness": 0.01},
            ),
            90,
        ),
    ]
    for case in variants(options, cases):
        _scored(0.02, folder, scores, options)(*case)


def tight_farm(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Another size, stagger, turbine and turbulence than any that the constants were fitted on."""
    keys = {"height": 80, "diameter": 80, "power_curve": farms.STAND_IN}
    places = farms.lattice(*sized(options, (7, 5), (2, 2)), 280, 240, stagger=0.5)
    for direction in variants(options, (270, 0, 247, 315)):
        _scored(0.02, folder, scores, options)(
            "A tight farm", farms.on_flat_ground(places, keys, 9, 0.1), direction
        )


def horns_rev(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    places = farms.horns_rev_places(options)[: sized(options, 80, 16)]
    tables = farms.on_flat_ground(places, farms.v80(options), 8, 0.056)
    for direction in variants(options, (270, 222, 312)):
        _scored(0.02, folder, scores, options)("Horns Rev", tables, direction)


def _on_jacksboro(places: np.ndarray) -> Tables:
    centre = (places.min(axis=0) + places.max(axis=0)) / 2
    return {
        "site": {"terrain": "sample:jacksboro", "centre": centre.tolist(), "roughness": 0.1},
        "inflow": {"speed": 7, "height": 80},
        "turbines": farms.turbines(places, height=80, diameter=80, power_curve=farms.STAND_IN),
    }


def _crest() -> np.ndarray:
    return pd.read_csv(ROOT / "cases" / "wind-farm" / "layout.csv", index_col="name").to_numpy()


def jacksboro(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The middle twelve turbines of the bundled wind farm. The ridge runs towards 56°."""
    for direction in variants(options, (236, 250, 270, 315, 45, 135)):
        _scored(0.03, folder, scores, options)(
            "Jacksboro", _on_jacksboro(_crest()[4:16]), direction
        )


def behind_the_ridge(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Six on the crest, and six on the plateau 500 m north-west. From 135° those are in its lee."""
    places = np.concatenate([_crest()[3:9], _crest()[3:9] + np.array([-0.003, 0.0038])])
    for direction in variants(options, (270, 315, 135)):
        _scored(0.03, folder, scores, options)("Two rows", _on_jacksboro(places), direction)


def tidal(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    for name in variants(options, ("tidal-32", "tidal-58")):
        _scored(0.03, folder, scores, options)(name, bundled(name), 90)


def measured_rows(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Power along the rows over that of the first turbine. Errors are the means behind it."""
    places, step = farms.horns_rev_places(options), sized(options, 1, 15)
    directions = np.unique(np.add.outer([222, 270, 312], np.arange(-30, 31, step)))
    tables = farms.on_flat_ground(places, farms.v80(options), 8, 0.056)
    wakes = {"directions": directions.tolist(), "direction_spread": 0}
    table = _powers(options, folder / "each degree", tables, wakes)
    models = {"kazashio": table["power_kw"].to_numpy().reshape(len(directions), -1)}
    models |= pywake.powers(places, directions, speed=8, intensity=0.056 / 0.8)

    def along(power: np.ndarray, direction: float) -> np.ndarray:
        """At 270° the six inner rows, and otherwise the three longest diagonals."""
        farm = power.reshape(10, 8)
        if direction == 270:
            line = farm[:, 1:7].mean(axis=1)
        else:
            farm = farm[:, ::-1] if direction == 222 else farm
            line = np.mean([farm.diagonal(-first) for first in range(3)], axis=0)
        return line / line[0]

    def error(line: np.ndarray, measured: np.ndarray) -> float:
        return float(np.abs(line[: len(measured)] - measured / measured[0])[1:].mean())

    def spread(power: np.ndarray, centres: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """`deviation` may differ from turbine to turbine."""
        offsets = directions[:, None, None] - centres[:, None]
        weights = np.exp(-((offsets / deviation) ** 2) / 2).sum(axis=1)
        return (weights * power).sum(axis=0) / weights.sum(axis=0)

    narrow = np.loadtxt(data_file(options, "hornsrev1/Hornsrev1_WFdata_wd270_InnerRowMean.dat"))[
        :, 1
    ]
    in_bin = np.linspace(-2, 2, 5)  # the centres of five steps of one degree
    table = _powers(options, folder / "default", tables, {"directions": (270 + in_bin).tolist()})
    default = along(table["power_kw"].to_numpy().reshape(len(in_bin), -1).mean(axis=0), 270)
    print("At 270° ± 2.5°, by default:", default.round(3))
    scores.at_most("Error along those rows", error(default, narrow), 0.07)
    # DTU's spread grows with the distance from the turbine whose direction was logged.
    growing = np.hypot(2.1 + 0.00035 * np.hypot(*(places - places[6]).T), 2.5)
    wider = pd.read_csv(data_file(options, "hornsrev1/wu_porte_agel_rows.csv"))
    found: dict[str, dict[str, float]] = {name: {} for name in models}
    for name, power in models.items():
        for label, deviation in (("3.3°", np.array([_SPREAD])), ("DTU's", growing)):
            line = along(spread(power, 270 + in_bin, deviation), 270)
            found[name][f"270° ± 2.5°, spread {label}"] = error(line, narrow)
        for (centre, half), rows in wider.groupby(["direction_deg", "half_width_deg"]):
            centres = centre + np.linspace(-half, half, 61)[1::2]
            line = along(spread(power, centres, np.array([_SPREAD])), centre)
            found[name][f"{centre}° ± {half}°"] = error(line, rows["measured"].to_numpy())
    print(pd.DataFrame(found).round(3).to_string())


if __name__ == "__main__":
    run_studies(
        __doc__,
        measured_rows,
        calibration,
        tight_farm,
        horns_rev,
        jacksboro,
        behind_the_ridge,
        tidal,
    )
