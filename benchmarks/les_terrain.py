"""The LES of the real atmosphere: over flat ground, and over Askervein Hill beside k-ε."""

import argparse
from pathlib import Path

import numpy as np

import askervein
from common import Scores, flow_case_of, run_studies, sized, sized_case, solve

BRIEF = {"spin_up": 20, "duration": 60}


def flat(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    heights, across = np.array([10.0, 20, 40, 70, 100]), np.linspace(-600, 600, 7)
    tables = {
        "domain": {"size": [4000, 2000, 1000], "cells": [128, 64, 32], "first_cell": 1.0},
        "inflow": {"directions": [270]},
        "flow": {"model": "les"} | sized(options, {}, BRIEF),
        "output": {"snapshots": 0},
        "points": [
            {"name": f"{y:g} {z:g}", "at": [0, y], "height": z} for y in across for z in heights
        ],
    }
    results = solve(options, folder, tables)
    inflow = flow_case_of(sized_case(options, folder, tables)).profile
    speed_up = results["point_speed_up"].reshape(len(across), -1)
    intensity = results["point_turbulence_intensity"].reshape(len(across), -1)
    intensity /= np.sqrt(2 * inflow.typical_k / 3) / inflow.speed_at(heights)
    resolved = (results["point_resolved_k"] / results["point_k"]).reshape(len(across), -1)
    rows = {"speed": speed_up, "intensity": intensity, "resolved fraction of k": resolved}
    for name, values in rows.items():
        print(f"{name} at {heights} m: {values.mean(axis=0).round(3)}")
    scores.at_most("Flat ground, largest error in speed", np.abs(speed_up - 1).max(), 0.05)
    scores.at_most("Largest error in turbulence intensity", np.abs(intensity - 1).max(), 0.25)


def hill(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    measured, tables, runs = askervein.masts(options), askervein.tables(options), {}
    for label, model in (("k-ε", "k-epsilon"), ("LES", "les")):
        flow = {"model": model} | sized(options, {}, BRIEF)
        runs[label] = results = solve(options, folder / model, tables | {"flow": flow})
        error = np.abs(results["point_speed_up"].ravel() - measured.speed_up)
        lee = error[measured["name"].str.contains("NE")].mean()
        print(f"{label}: mean error {error.mean():.3f}, and {lee:.3f} in the lee")
    askervein.plot_lines(measured, runs, folder / "askervein-les.png")
    scores.at_most("Askervein by LES, mean error in speed-up", error.mean(), 0.10)


if __name__ == "__main__":
    run_studies(__doc__, flat, hill)
