"""The cost and the convergence of a farm's net yield, and the layouts that the search finds."""

import argparse
import json
import subprocess
import sys
import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import shapely

import kazashio
from kazashio.energy.model import FlowAccess
from kazashio.energy.wakes.farm import WakeSolver
from kazashio.energy.wakes.year import WakeYear
from kazashio.parallel.launch import core_count
from kazashio.parallel.pool import RankPool
from kazashio.plan.rotors import designs_of
from kazashio.rotors.design import Rotor
from kazashio.rotors.fast.farm import solve_farm

import farms
import pywake
from common import ROOT, Scores, bundled, data_file, run_studies, sized, sized_case, solve
from farms import Tables

_BOUNDARY = shapely.Polygon([(-1100, -700), (900, -900), (1200, 300), (200, 900), (-900, 600)])


def _command(options: argparse.Namespace, folder: Path, tables: Tables) -> tuple[float, float]:
    """The seconds of a whole `kazashio run`, and the peak bytes of all of its processes."""
    ranks = ["--ranks", str(options.ranks or 1)] if options.ranks or options.tiny else []
    case = sized_case(options, folder, tables).file
    command = [sys.executable, "-m", "kazashio", "run", case, "--fresh", *ranks]
    began, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.1)
    if process.returncode:
        raise SystemExit(process.returncode)
    return time.perf_counter() - began, peak


def _summary(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "results" / "summary.json").read_text())


def _offshore(options: argparse.Namespace, places: np.ndarray) -> Tables:
    tables = farms.on_flat_ground(places, farms.v80(options), 10, 0.056)
    tables = farms.with_climate(tables, data_file(options, "hornsrev1/rose.csv"))
    if options.tiny:
        tables["inflow"]["directions"] = 4
        tables["wakes"] = {"directions": 4, "direction_spread": 0}
    return tables


def horns_rev(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Run it twice on a new machine: the first run also compiles the kernels."""
    places = farms.horns_rev_places(options)[: sized(options, 80, 4)]
    seconds, memory = _command(options, folder, _offshore(options, places))
    print(f"kazashio: a loss of {_summary(folder)['yield']['wake_loss']:.1%} in {seconds:.1f} s")
    scores.at_most("Memory, GB", memory / 1e9, 2)
    scores.at_most("Disk, MB", sum(file.stat().st_size for file in folder.rglob("*")) / 1e6, 500)
    if pywake.is_installed():
        peers = pywake.annual_losses(places)
        for name, (loss, taken) in peers.items():
            print(f"PyWake, {name}: a loss of {loss:.1%} in {taken:.1f} s")
        scores.at_most("Time over Niayifar's", seconds / peers["Niayifar"][1], 25)


def scaling(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    seconds = []
    for rows, columns in sized(options, ((10, 8), (32, 25)), ((2, 1), (2, 2))):
        tables = _offshore(options, farms.lattice(rows, columns, 560, 560))
        taken, memory = _command(options, folder / str(rows * columns), tables)
        print(f"{rows * columns} turbines: {taken:.0f} s, {memory / 1e9:.1f} GB")
        seconds.append(taken)
    scores.at_most("800 turbines' time over that of 80", seconds[1] / seconds[0], 15)


def convergence(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The default loss against that with three times the directions, and with 30 speeds."""
    places = farms.horns_rev_places(options)[: sized(options, 80, 4)]
    cases = {"Horns Rev": _offshore(options, places), "wind-farm": bundled("wind-farm")}
    speeds = np.geomspace(3, 24.8, sized(options, 30, 3)).round(2).tolist()
    for name, tables in list(cases.items())[: sized(options, 2, 1)]:
        solve(options, folder / name, tables)
        default = _summary(folder / name)["yield"]["wake_loss"]
        for key, value in (("directions", sized(options, 360, 8)), ("speeds", speeds)):
            kazashio.run_energy(kazashio.load_case(folder / name, {f"wakes.{key}": value}))
            change = _summary(folder / name)["yield"]["wake_loss"] - default
            scores.at_most(f"{name}, {default:.2%}: change with more {key}", abs(change), 0.001)


def _regular_grids(count: int, spacing: float) -> list[np.ndarray]:
    """For each turn, aspect and shear of a lattice, the widest one that puts `count` inside."""
    steps, found = np.indices((31, 31)).reshape(2, -1).T - 15, []
    shifts = np.array(list(product(np.arange(4) / 4, repeat=2)))
    for turn, aspect, shear in product(
        range(0, 180, 10), (1, 1.4, 1.9, 2.5), (-0.25, 0, 0.25, 0.5)
    ):
        cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
        basis = np.array([[1, 0], [shear, aspect]]) @ [[cos, sin], [-sin, cos]]
        points = (steps + shifts[:, None]) @ basis
        for scale in np.arange(3 * spacing, spacing - 1, -4):
            inside = shapely.contains_xy(_BOUNDARY, *np.moveaxis(scale * points, -1, 0))
            if (best := inside.sum(axis=1)).max() >= count:
                places = scale * points[best.argmax()][inside[best.argmax()]]
                found.append(places[np.argsort(-np.hypot(*places.T))[:count]])
                break
    return found


def layout(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Each layout is judged by a run of its own, with its turbines listed."""
    count, keys = (
        sized(options, 30, 3),
        {"height": 80, "diameter": 80, "power_curve": farms.STAND_IN},
    )
    rose = ROOT / "cases" / "wind-farm" / "rose.csv"

    def tables_of(places: np.ndarray, wakes: Tables) -> Tables:
        tables = farms.with_climate(farms.on_flat_ground(places, keys, 10, 0.08), rose)
        tables["inflow"]["directions"] = sized(options, 16, 4)
        return tables | {"wakes": sized(options, wakes, {"directions": 8, "direction_spread": 0})}

    def net(name: str, places: np.ndarray) -> float:
        solve(options, folder / name, tables_of(places, {}))
        return _summary(folder / name)["yield"]["net_energy_kwh"]

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "boundary.geojson").write_text(shapely.to_geojson(_BOUNDARY))
    siting = {"count": count, "spacing": 240, "within": folder / "boundary.geojson"}
    seconds, _ = _command(
        options, folder / "search", tables_of(np.zeros((1, 2)), {}) | {"siting": siting}
    )
    scores.at_most("Seconds of the whole command", seconds, 300)
    found = _summary(folder / "search")["siting"]
    ours = net("found", pd.read_csv(folder / "search/results/positions.csv")[["x", "y"]].to_numpy())
    print(f"The search says {found['net_energy_kwh']:,.0f} kWh, and a run of it {ours:,.0f} kWh")
    grids = _regular_grids(count, 240)[: sized(options, None, 2)]
    screened = _screened(folder / "found", grids, sized(options, 60, 4))
    best = max(net(f"grid {n}", grids[n]) for n in np.argsort(screened)[-sized(options, 3, 1) :])
    scores.at_least(f"Net yield over the best of {len(grids)} regular grids", ours / best, 1)
    scores.at_least("Over the wake-blind search's", ours / found["start_net_energy_kwh"], 1)
    print(f"Gains: {ours / best - 1:.2%} and {ours / found['start_net_energy_kwh'] - 1:.2%}")


def _screened(folder: Path, layouts: list[np.ndarray], count: int) -> list[float]:
    """The net yield of each by the fast model, in `count` directions at one speed."""
    case = kazashio.load_case(
        folder, {"wakes.speeds": 9, "wakes.directions": count, "wakes.direction_spread": 0}
    )
    results = kazashio.run_energy(case)
    access = FlowAccess(folder / "results" / "flow", RankPool(core_count()))
    solver, year = WakeSolver(case, results, access, ()), WakeYear.stored(results)
    (design, *_), curve = (
        designs_of(case, case.turbines, 1),
        pd.read_csv(farms.STAND_IN).to_numpy().T,
    )
    powers = [lambda speed: np.interp(speed, *curve[:2], left=0, right=0)] * len(case.turbines)
    ratio, speeds = np.ones_like(results["wake_free_speed_ratio"]), results["wake_speed"]
    rotors = [[Rotor("", x, y, 80, design) for x, y in places] for places in layouts]
    tasks = [
        solver.task(own, ratio[0], direction, speeds)
        for direction in results["wake_direction"].tolist()
        for own in rotors
    ]
    found = np.array([each.speed_fraction for each in access.pool.map(solve_farm, tasks)])
    by_layout = found.reshape(len(ratio), len(layouts), *found.shape[1:]).swapaxes(0, 1)
    return [year.net(powers, ratio, speeds, fraction).sum() for fraction in by_layout]


if __name__ == "__main__":
    run_studies(__doc__, horns_rev, scaling, convergence, layout)
