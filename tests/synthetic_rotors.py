"""Made-up results of rotors with top-hat wakes on a flat bed, and of an LES at its points."""

import numpy as np
from synthetic_results import EAST, INFLOW, NORTH, place, synthetic_results

from kazashio.results.store import Variable

DIAMETER, DENSITY = 20.0, 1025.0
AREA = np.pi * DIAMETER**2 / 4
WAKE = 0.9  # what each rotor leaves of the speed, straight behind it
METER = place("points", "adcp", -300, 150, 20)


def channel(headings=(90, 270), speeds=(2.0,)):
    return (
        f'[site]\ndepth = 50\n[flow]\nfluid = "sea"\n'
        f"[inflow]\nheadings = {list(headings)}\nspeed = {list(speeds)}\nheight = 20\n"
    )


def rotor(name, east=0, north=0, more=""):
    keys = f'model = "disk"\ndiameter = {DIAMETER}\nthrust_coefficient = 0.6\n{more}'
    return place("turbines", name, east, north, 20, keys)


def put(results, dims, **arrays):
    shape = [results[dim].size for dim in dims] if dims else None
    for name, values in arrays.items():
        values = np.array(np.broadcast_to(values, shape) if dims else values)
        results.variables[name] = Variable(dims or (name,), values, "", name)


def array_results(case, coefficient=lambda waked_speed: 0.4, unconverged=()):
    """Every point has the inflow's speed until wakes take it. `coefficient` is C_P by speed."""
    results = synthetic_results(case, cells=6, unconverged=unconverged)
    speed = results["inflow_speed"][:, None]
    acts = np.array([getattr(point, "model", None) is not None for point in case.all_points])
    bearing = np.radians(results["direction"] + (0 if case.is_water else 180))[:, None]
    place = results["point_x"] - EAST + 1j * (results["point_y"] - NORTH)
    turned = place * np.exp(-1j * (np.pi / 2 - bearing))
    apart = turned[:, :, None] - turned[:, None, acts]
    speed_fraction = WAKE ** ((apart.real > 1) & (abs(apart.imag) < DIAMETER)).sum(axis=-1)[:, None]

    at_hub = np.where(acts, 0.8, 1.0)
    put(results, (*INFLOW, "point"), point_undisturbed_speed=speed, point_undisturbed_turning=0.0)
    put(results, (*INFLOW, "point"), point_speed=speed * speed_fraction * at_hub)
    put(results, (*INFLOW, "height", "y", "x"), map_undisturbed_speed=1.5 * speed[..., None, None])
    put(results, (), rotor=results["point"][acts], wake_distance=np.arange(1.0, 21))
    put(results, ("rotor",), rotor_diameter=DIAMETER)
    speed_fraction = speed_fraction[..., acts]
    waked_speed = speed * speed_fraction
    power = DENSITY / 2 * AREA * coefficient(waked_speed) * waked_speed**3
    put(
        results,
        (*INFLOW, "rotor"),
        rotor_axis=np.degrees(bearing)[..., None] % 360,
        rotor_thrust=DENSITY / 2 * AREA * 0.6 * waked_speed**2,
        rotor_torque=power / 1.3,
        rotor_power=power,
        rotor_disk_speed=0.8 * waked_speed,
        rotor_free_speed=speed,
        rotor_speed_share=speed_fraction,
        rotor_thrust_coefficient=0.6 * speed_fraction**2,
        rotor_power_coefficient=coefficient(waked_speed) * speed_fraction**3,
        rotor_inlet_power_coefficient=np.nan,
    )
    fading = np.where(results["wake_distance"] <= 15, np.exp(-results["wake_distance"] / 8), np.nan)
    deficit = 1 - speed_fraction[..., None] * (1 - 0.3 * fading)
    put(results, (*INFLOW, "rotor", "wake_distance"), wake_deficit=deficit, wake_swirl=0.1 * fading)
    return results


def eddy_results(case, along, duration=600.0, samples=256):
    """`along(time)` is the velocity to the east. The last point lies outside the LES."""
    results = synthetic_results(case, cells=6)
    held = np.append(np.ones(results["point"].size - 1), np.nan)[:, None]
    time = np.linspace(0, duration, samples)
    frequency = np.fft.rfftfreq(samples // 4, time[1])[1:]
    spectrum = held * np.where(frequency < frequency[-4], 0.01 * frequency ** (-5 / 3), np.nan)
    put(results, (), sample=np.arange(samples), band=np.arange(frequency.size))
    series = {"time": time, "u": along(time), "v": 0.0, "w": 0.3 * np.sin(time / 7)}
    put(
        results,
        (*INFLOW, "point", "sample"),
        **{f"point_series_{k}": held * series[k] for k in series},
    )
    put(
        results,
        (*INFLOW, "point", "band"),
        point_spectrum_frequency=held * frequency,
        point_spectrum_along=spectrum,
        point_spectrum_across=0.6 * spectrum,
        point_spectrum_up=0.3 * spectrum,
    )
    resolved = held[:, 0] * np.linspace(0.4, 0.9, held.size) * results["point_k"]
    put(
        results,
        (*INFLOW, "point"),
        point_resolved_k=resolved,
        point_cup_speed=results["point_speed"],
    )
    return results
