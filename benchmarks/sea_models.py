"""The wave models beside their papers, independent solutions and a buoy's year."""

import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from kazashio.energy.owc.coefficients import hydrodynamics
from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.mesh import panel_size
from kazashio.energy.owc.nozzle import best_nozzle
from kazashio.energy.owc.response import air_power
from kazashio.energy.slit_wall import wall as wall_theory
from kazashio.energy.slit_wall.rotor import Savonius
from kazashio.energy.slit_wall.wall import SlitCaisson, wall_flow
from kazashio.energy.waves.dispersion import (
    GRAVITY,
    group_speed,
    period_of,
    wave_number,
    wave_power,
)
from kazashio.energy.waves.seas import listed_seas
from kazashio.inputs.waves.climate import read_wave_climate

from common import ROOT, Scores, Skipped, data_file, parser, sized, workspace, write_case

sys.path.append(str(ROOT / "tests"))
import wave_references

BEACON = Ring(3.1, 6.4, 5, 0.6)
TINY_PANEL = 1.1  # metres
TESTED = np.sqrt(5) * np.array([1.0, 1.5, 2.0, 2.5, 3.0])  # the paper's periods at full scale
PERIODS = np.arange(2.5, 7.01, 0.05)
FLUME_WALL = SlitCaisson(0.4, 0.4, 0.36, 0.25, 0.08, 0.1)  # its pitch is a stand-in
SITE_WALL = SlitCaisson(23.5, 4, 2.2, 0.24, 0.33, 1.1)
# The study's table for January to March: watts a slit and operating fraction, at 10 and at 50 N·m.
PRINTED_MONTHS = ((21.5, 0.36, 48.9, 0.13), (20.1, 0.49, 37.4, 0.13), (13.7, 0.30, 25.7, 0.11))


def beside(finding: str, paper: str, computed: str) -> None:
    print(f"{finding}: {computed} (paper: {paper})", flush=True)


def figures(values: object, form: str = ".3g") -> str:
    return ", ".join(format(value, form) for value in np.ravel(values))


def kilowatts(
    ring: Ring, *waves: object, directions: object = 0.0, nozzle: float = 0.01
) -> np.ndarray:
    seas = listed_seas(*waves, directions=directions)
    return air_power(ring, seas, nozzle_ratio=nozzle) / 1000


def peak(power: np.ndarray) -> str:
    return f"{power.max():.3g} kW at {PERIODS[power.argmax()]:.3g} s"


def beacon_findings(scores: Scores, beacon: Ring) -> None:
    design = kilowatts(beacon, 0.5, 4)[0]
    print(f"0.5 m, 4 s: {design.sum():.3g} kW; by chamber {figures(design)}")
    scores.at_most("its distance from 10.1 kW", abs(design.sum() / 10.1 - 1), 0.1)
    beside("side over front chamber", "about 0.4", f"{design[1] / design[0]:.2f}")
    sweep = kilowatts(beacon, 0.5, PERIODS)
    rear = f"{peak(sweep[:, 2])} over {peak(sweep[:, 0])}"
    beside("peak of the rear over the front", "about 1/4, at another period", rear)
    heights = figures(kilowatts(beacon, [0.25, 0.35, 0.5], 4).sum(axis=1))
    beside("kW at 0.25, 0.35, 0.5 m", "the first misses 3.75, the others meet it", heights)
    nozzles = [kilowatts(beacon, 0.5, 4, nozzle=1 / each).sum() for each in (100, 150, 270)]
    best = best_nozzle([beacon], listed_seas(0.5, 4)).best_ratio
    beside(
        "kW at 1/100, 1/150, 1/270", "1/100 is best", f"{figures(nozzles)}; best 1/{1 / best:.0f}"
    )

    turned = kilowatts(beacon, 0.5, 4, directions=[0, 22.5, 45]).sum(axis=1)
    beside("four chambers, kW from 0°, 22.5°, 45°", "hardly differ", figures(turned))
    halves = replace(beacon, chambers=2)
    two = kilowatts(halves, 0.5, 4, directions=[0, 45, 90])
    beside("two chambers, front at 45°, 90°", "0.67, 0.33", figures(two[1:, 0] / two[0, 0], ".2f"))
    beside("two chambers over four", "about 1", f"{two[0].sum() / design.sum():.2f}")
    peaks = kilowatts(halves, 0.5, PERIODS).max(axis=0)
    beside("two chambers, peak of rear over front", "about 0.5", f"{peaks[1] / peaks[0]:.2f}")
    lips = [kilowatts(replace(beacon, draught=each), 0.5, PERIODS) for each in (0.1, 0.6, 1.6)]
    by_lip = "; ".join(peak(each.sum(axis=1)) for each in lips)
    beside("lips of 0.1, 0.6, 1.6 m", "the first leaks; the last is as good, and slower", by_lip)

    periods = [4, *TESTED[1:]]
    walled = kilowatts(replace(beacon, wall_length=1.65), 0.5, periods)
    gain = walled / kilowatts(beacon, 0.5, periods)
    beside(f"walls, gain of the front at {figures(periods)} s", "about 1.5", figures(gain[:, 0]))
    beside("walls, gain of a side", "about 1", figures(gain[:, 1]))
    beside("walls, gain of the rear", "about 1", figures(gain[:, 2]))

    sea = listed_seas(0.3, 2.68, spectrum="issc")
    irregular = air_power(beacon, sea)[0, 0] / sea.power(5)[0]
    regular = 1000 * kilowatts(beacon, 0.25, PERIODS)[:, 0] / wave_power(0.25, PERIODS, 5)
    short = np.arange(1.5, 2.5, 0.05)
    faster = 1000 * kilowatts(beacon, 0.25, short)[:, 0] / wave_power(0.25, short, 5)
    by_band = np.interp(1 / sea.frequency[0], [*short, *PERIODS], [*faster, *regular], left=0)
    summed = np.average(by_band, weights=sea.band_power(5)[0])
    beside("front's efficiency, irregular over regular", "about 1", f"{irregular / summed:.2f}")

    periods = np.arange(0.8, 2.21, 0.05)
    for depth in (0.6, 1.0, 2.0):
        power = air_power(Flume(0.5, 0.964, depth, 0.04), listed_seas(0.06, periods), density=1000)
        efficiency = power[:, 0] / wave_power(0.06, periods, depth, density=1000) / 0.964
        found = f"{efficiency.max():.0%} at {periods[efficiency.argmax()]:.3g} s"
        found += f"; {efficiency[8]:.0%} at 1.2 s"
        beside(f"flume {depth:g} m deep (a stand-in), peak efficiency", "80% near 1.2 s", found)


def haskind_error(ring: Ring, periods: np.ndarray) -> float:
    found = hydrodynamics(ring, 1 / periods)
    scale = wave_number(periods, ring.depth) / (4 * GRAVITY * group_speed(periods, ring.depth))
    from_force = scale[:, None] * np.mean(np.abs(found.force) ** 2, axis=1)
    return float(np.abs(from_force / np.diagonal(found.damping, axis1=1, axis2=2) - 1).max())


def beacon_hydrodynamics(scores: Scores, beacon: Ring) -> None:
    walled = replace(beacon, wall_length=1.65)
    for name, ring, periods, finer in (
        ("ring", beacon, TESTED, 0.5),
        ("with walls", walled, TESTED[1:3], 0.6),
    ):
        scores.at_most(
            f"{name}: Haskind's relation, worst error", haskind_error(ring, periods), 0.03
        )
        fine = replace(ring, panel_size=finer * panel_size(ring))
        change = kilowatts(fine, 0.5, periods).sum(1) / kilowatts(ring, 0.5, periods).sum(1) - 1
        scores.at_most(f"{name}: power on panels {finer} times the size", abs(change).max(), 0.03)

    whole = replace(beacon, chambers=1)
    found = hydrodynamics(whole, 1 / TESTED)
    exact = np.array([wave_references.ring_in_heave(3.1, 6.4, 5, 0.6, each) for each in TESTED])
    errors = np.abs(np.hstack([found.added_mass[:, 0], found.damping[:, 0]]) / exact - 1).max(
        axis=0
    )
    print(f"added mass and damping against eigenfunctions, worst: {figures(errors, '.1%')}")
    limit = wave_power(0.5, PERIODS, 5) / wave_number(PERIODS, 5) / 1000
    nozzles = np.geomspace(0.002, 0.1, 30)
    most = max(
        (kilowatts(whole, 0.5, PERIODS, nozzle=each)[:, 0] / limit).max() for each in nozzles
    )
    scores.at_most("one chamber, most capture width over λ/2π", most, 1)
    splined = kilowatts(beacon, 0.5, [*TESTED, *PERIODS])[: len(TESTED)].sum(axis=1)
    error = np.abs(splined / kilowatts(beacon, 0.5, TESTED).sum(axis=1) - 1).max()
    print(f"splines through cached frequencies against direct solves, worst: {error:.2%}")


def reflection_with(length: object, periods: np.ndarray) -> np.ndarray:
    """The flume's wall at H/L = 0.01, by the closed form for no step, given X(k)."""
    k, omega = wave_number(periods, 0.4), 2 * np.pi / periods
    depth_factor = (5 + np.cosh(0.8 * k)) / (0.8 * k + np.sinh(0.8 * k))
    drive = 8 * FLUME_WALL.loss_coefficient / (9 * np.pi) * 0.02 * np.pi / k * omega * depth_factor
    reactance, beta = k * np.array([length(each) for each in k]), drive / 2
    for _ in range(100):
        impedance = beta * k / omega + 1j * reactance
        beta = np.sqrt(beta * drive / np.abs(impedance + 1))
    return np.abs((impedance - 1) / (impedance + 1))


def slit_wall_checks(scores: Scores) -> None:
    def in_plan(k: float) -> float:
        phase = wave_references.slits_in_plan(k, 0.25, 0.08, 0.1, 0.36)
        return float(((1 + phase) / (1 - phase) / (1j * k)).real)

    def lumped(k: float, width: float = 0.36) -> float:
        blockage = 0.04 * (1 / 0.25 - 1) + 0.1 / np.pi * (1 - np.log(4 * 0.25) + 0.25**2 / 3)
        return float(1 / (k * np.tan(width * k)) - 2 * blockage)

    def least(reflection: np.ndarray) -> str:
        return f"least K_r {reflection.min():.2f} at {periods[reflection.argmin()]:.3g} s"

    periods = np.arange(0.9, 2.51, 0.02)
    exact = reflection_with(in_plan, periods)
    print(f"flume wall, slits solved in plan: {least(exact)}")
    for name, length in (
        ("this model", lambda k: wall_theory.lossless_length(FLUME_WALL, k)),
        ("lumped blockage", lumped),
        ("lumped, width from mid-wall", lambda k: lumped(k, 0.4)),
    ):
        found = reflection_with(length, periods)
        print(f"  {name}: {least(found)}; off by up to {np.abs(found - exact).max():.3f}")

    flume_waves = [(0.01 * length, float(period_of(length, 0.4))) for length in (1.2, 2, 3, 4.5)]
    site_waves = [(height, period) for height in (0.5, 2) for period in (5, 7, 10)]
    for name, wall, waves in (("flume", FLUME_WALL, flume_waves), ("site", SITE_WALL, site_waves)):
        thin, errors = replace(wall, thickness=0), []
        for wave in waves:
            flow, seas = wall_flow(thin, listed_seas(*wave)), listed_seas(*wave)
            sizes = thin.depth, thin.chamber_depth, thin.chamber_width
            jump = thin.loss_coefficient, 2 * thin.mouth_length
            reflection, speed = wave_references.wall_in_section(
                *wave, *sizes, *jump, -0.3 * sizes[1]
            )
            balance = (flow.reflected_power + flow.lost_power) / seas.power(thin.depth) - 1
            velocity = flow.slit_velocity * thin.open_fraction / speed - 1
            errors.append([flow.reflection - reflection, velocity, balance])
        reflection, velocity, balance = np.abs(errors).max(axis=0)[:, 0]
        print(f"{name}, thin wall against eigenfunctions: K_r ±{reflection:.3f}, V ±{velocity:.1%}")
        scores.at_most(f"{name}: reflected + lost − incident", balance, 1e-6)

    rotor, heights = Savonius(0.59, 278), np.array([0.4, 0.8, 2, 3])
    velocity = wall_flow(
        SITE_WALL, listed_seas(heights, 7, spectrum="bretschneider-mitsuyasu")
    ).slit_velocity
    power = rotor.power(velocity, rotor.best_load(velocity))
    efficiency = power / (1025 * GRAVITY**2 * 7 * heights**2 * 1.1 / (64 * np.pi))
    beside("site, W a slit at 0.4, 0.8, 2, 3 m and 7 s", "almost none under 0.8 m", figures(power))
    beside("site, efficiency there", "rises above 2 m", figures(efficiency, ".1%"))
    # Between two loads, mean speed falls by the integral of the operating fraction over velocity.
    span = np.ptp(np.sqrt(19.4 * np.array([10, 50]) / 278 + 0.42**2))
    low, often, high, seldom = np.transpose(PRINTED_MONTHS)
    per_fraction = 2 * 0.66 * span / (low / 10 - high / 50)
    smallest, largest = (per_fraction * seldom).max(), (per_fraction * often).min()
    print(f"rotor diameters that fit the study's monthly table: {smallest:.2f} to {largest:.2f} m")


def buoy_year(scores: Scores, file: Path, folder: Path, beacon: Ring) -> None:
    mean = read_wave_climate(file).mean_height
    scores.at_most(
        f"NDBC 46042, mean Hm0 {mean:.3f} m: distance from 2.19", abs(mean - 2.19), 0.005
    )
    ring = {"inner_radius": 3.1, "outer_radius": 6.4, "depth": 5, "draught": 0.6}
    ring |= {"panel_size": beacon.panel_size} if beacon.panel_size else {}
    wall = {**vars(SITE_WALL), "rotor_diameter": 0.59, "rotor_mass": 278}
    for name, table in (("owc", ring), ("slit_wall", wall)):
        case = write_case(folder / name, {name: table, "waves": {"file": file}})
        command = [sys.executable, "-m", "kazashio", "run", case.file, "--ranks", "1"]
        for _ in ("to fill the cache", "to be timed"):
            start = sum(os.times()[2:4])
            subprocess.run(command, check=True, capture_output=True)
        seconds = sum(os.times()[2:4]) - start
        scores.at_most(f"[{name}] for that year, CPU seconds of `kazashio run`", seconds, 5)


def main() -> None:
    options, buoy = parser(__doc__).parse_args(), None
    scores = Scores(options)
    with suppress(Skipped):
        buoy = data_file(options, "files/waves/46042w1996.txt.gz")
    beacon = sized(options, BEACON, replace(BEACON, panel_size=TINY_PANEL))
    beacon_findings(scores, beacon)
    beacon_hydrodynamics(scores, beacon)
    slit_wall_checks(scores)
    if buoy:
        with workspace(options) as folder:
            buoy_year(scores, buoy, folder, beacon)
    scores.finish()


if __name__ == "__main__":
    main()
