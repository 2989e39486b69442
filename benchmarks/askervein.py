"""Speed-up over Askervein Hill against the 37 masts of run TU03-B (Taylor and Teunissen 1985)."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import kazashio

from common import Scores, data_file, run_studies, solve

HILLTOP = (75387, 23735)
DIRECTION = 210


def masts(options: argparse.Namespace) -> pd.DataFrame:
    rows = pd.read_csv(data_file(options, "askervein/askervein_validation1.txt"))
    rows = rows.rename(columns={"Name": "name", "X(m)": "x", "Y(m)": "y", "TKE*": "tke"})
    rows = rows[(rows["H(m)"] == 10) & (rows.FSR > -999) & (rows["name"] != "RS")]
    rows = rows.drop_duplicates(["x", "y"]).reset_index(drop=True)
    return rows.assign(speed_up=rows.FSR + 1)


def tables(options: argparse.Namespace, columns: int = 128) -> dict[str, Any]:
    terrain = data_file(options, "askervein/dem_10m.asc")
    return {
        "site": {"terrain": terrain, "centre": HILLTOP, "roughness": 0.03},
        "domain": {"size": [4000, 4000, 1000], "cells": [columns, columns, 32], "first_cell": 1.0},
        "inflow": {"directions": [DIRECTION], "speed": 8.9, "height": 10},
        "points": [
            {"name": f"{number} {mast.name}", "at": [mast.x, mast.y], "height": 10}
            for number, mast in enumerate(masts(options).itertuples())
        ],
    }


def mean_error(speed_up: np.ndarray, measured: pd.DataFrame) -> float:
    return float(np.abs(speed_up.ravel() - measured.speed_up).mean())


def plot_lines(measured: pd.DataFrame, runs: dict[str, kazashio.Results], path: Path) -> None:
    """Speed-up and turbulence along the three lines of masts."""
    from matplotlib.figure import Figure

    lines = {
        "Line A, over the top": (r"A(?:SW|NE)|HT$", HILLTOP, 43),
        "Line AA, over the centre": (r"AA|CP \(FRG_mf", (75676, 23466), 43),
        "Line B, along the ridge": (r"B|HT \(", HILLTOP, 133),
    }
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    axes = figure.subplots(2, 3, sharex="col", sharey="row")
    for (speed, turbulence), (title, (names, origin, bearing)) in zip(
        axes.T, lines.items(), strict=True
    ):
        along = np.sin(np.radians(bearing)) * (measured.x - origin[0])
        along += np.cos(np.radians(bearing)) * (measured.y - origin[1])
        along = along[measured["name"].str.match(names)].sort_values()
        line = measured.loc[along.index]
        speed.plot(along, line.speed_up, "ko", label="measured")
        reliable = line.Sensor.str.contains("gill") & (line.tke > 0)
        turbulence.plot(along[reliable], line.tke[reliable], "ko")
        for label, results in runs.items():
            speed.plot(along, results["point_speed_up"][0, 0, along.index], ".-", label=label)
            turbulence.plot(along, results["point_k"][0, 0, along.index] / 8.9**2, ".-")
        speed.set_title(title)
        turbulence.set_xlabel("metres along the line")
    axes[0, 0].set_ylabel("speed-up at 10 m")
    axes[1, 0].set_ylabel("k / U² at 10 m")
    axes[0, 0].legend()
    figure.savefig(path, dpi=80)


def masts_error(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    measured, results = masts(options), solve(options, folder, tables(options))
    plot_lines(measured, {"k-ε": results}, folder / "askervein.png")
    error = mean_error(results["point_speed_up"], measured)
    scores.at_most(f"Mean error in speed-up at {len(measured)} masts", error, 0.06)


def default_grid(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    measured, keys = masts(options), tables(options)
    del keys["domain"]
    results = solve(options, folder, keys)
    errors = results["point_speed_up"].ravel() - measured.speed_up
    print(
        f"{results.case['domain']['cells']} cells, {results['seconds'].item():.1f} s; "
        f"the bias is {errors.mean():.3f}"
    )
    scores.at_most("Mean error in speed-up, with no [domain]", errors.abs().mean(), 0.05)


if __name__ == "__main__":
    run_studies(__doc__, masts_error, default_grid)
