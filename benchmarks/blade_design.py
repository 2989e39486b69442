"""Design the stand-in blades of the bundled cases by blade-element momentum theory.

    python benchmarks/blade_design.py

rewrites their tables, or with --tiny writes coarse ones to a scratch folder. `bem` shares no code
with the solver's rotors, so it can check them.
"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from kazashio.inputs.turbines.blade import Blade, Polar, read_blade, read_polar

from common import add_tiny

CASES = Path(__file__).parents[1] / "cases"
ZERO_LIFT = -4.15  # degrees: thin-airfoil theory for the NACA 4412's camber line


def bem(
    blade: Blade,
    polar: Polar,
    tip_speed_ratio: float,
    blades: int = 3,
    pitch: float = 0.0,
    tip_loss: bool = True,
    annuli: int = 60,
) -> tuple[float, float]:
    """C_T and C_P of a rotor in free flow, whose blades span the table from first row to last.

    With wake rotation, drag, Prandtl's tip loss, no hub loss, and Buhl's thrust above a = 0.4.
    """
    tip = blade.radius[-1]
    # Annuli narrow towards the tip, where its loss changes fastest.
    root = blade.radius[0] / tip
    edges = root + (1 - root) * np.sin(np.linspace(0, np.pi / 2, annuli + 1))
    thrust = power = 0.0
    for r, width in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True):
        solidity = blades * np.interp(r * tip, blade.radius, blade.chord) / (2 * np.pi * r * tip)
        setting = np.interp(r * tip, blade.radius, blade.twist) + pitch
        spacing = blades * (1 - r) / (2 * r) if tip_loss else math.inf
        axial, around = _annulus(polar, solidity, setting, tip_speed_ratio * r, spacing)
        thrust += axial * 2 * r * width
        power += around * tip_speed_ratio * r * 2 * r * width
    return float(thrust), float(power)


def _annulus(
    polar: Polar, solidity: float, setting: float, speed_ratio: float, spacing: float
) -> tuple[float, float]:
    """The axial and tangential force on an annulus, over its area and ½ρU²."""

    def balance(flow_angle: float) -> tuple[float, float, float]:
        sin, cos = math.sin(flow_angle), math.cos(flow_angle)
        attack = math.degrees(flow_angle) - setting
        lift, drag = (np.interp(attack, polar.angle, each) for each in (polar.lift, polar.drag))
        axial, around = lift * cos + drag * sin, lift * sin - drag * cos
        loss = 2 / math.pi * math.acos(math.exp(-spacing / sin))
        induction = _induction(solidity * axial / (4 * loss * sin**2), loss)
        misfit = sin / (1 - induction) - (cos - solidity * around / (4 * loss * sin)) / speed_ratio
        load = solidity * ((1 - induction) / sin) ** 2
        return misfit, load * axial, load * around

    return balance(brentq(lambda angle: balance(angle)[0], 1e-4, math.pi / 2))[1:]


def _induction(loading: float, loss: float) -> float:
    if loading <= 2 / 3:
        return loading / (1 + loading)

    def misfit(a: float) -> float:
        buhl = 8 / 9 + (4 * loss - 40 / 9) * a + (50 / 9 - 4 * loss) * a**2
        return 4 * loss * loading * (1 - a) ** 2 - buhl

    return brentq(misfit, 0.39, 1)


def shaped(
    polar: Polar, radius: np.ndarray, tip_speed_ratio: float, induction: float, attack: float
) -> Blade:
    """Three blades that, but for drag and tip loss, would slow the flow evenly by `induction`."""
    speed_ratio = tip_speed_ratio * radius / radius[-1]
    swirl = (np.sqrt(1 + 4 * induction * (1 - induction) / speed_ratio**2) - 1) / 2
    flow_angle = np.arctan2(1 - induction, speed_ratio * (1 + swirl))
    lift = np.interp(attack, polar.angle, polar.lift)
    loading = induction / (1 - induction) * np.sin(flow_angle) * np.tan(flow_angle)
    chord = 8 * np.pi * radius * loading / (3 * lift)
    return Blade(radius, chord, np.degrees(flow_angle) - attack, (), False)


def write_polar(
    path: Path, flow: str, slope: float, stall: float, drag: tuple[float, float]
) -> None:
    """Lift of `slope` × 2π, rounded off to `stall`; drag of drag[0] + drag[1] (lift − 0.4)²."""
    angle = np.arange(-14.0, 19.0)
    linear = slope * 2 * np.pi * np.radians(angle - ZERO_LIFT)
    limit = np.where(linear > 0, stall, 0.55 * stall)
    lift = linear / (1 + (linear / limit) ** 8) ** (1 / 8)
    separated = 0.1 * (linear - lift) ** 2
    drags = drag[0] + drag[1] * (lift - 0.4) ** 2 + separated
    rows = [f"{a:g},{cl:.4f},{cd:.5f}" for a, cl, cd in zip(angle, lift, drags, strict=True)]
    note = f"# A stand-in, not measured: thin-airfoil lift with stall and parabolic drag, {flow}."
    path.write_text("\n".join([note, "angle (deg),lift,drag", *rows, ""]), encoding="utf-8")


def write_blade(path: Path, blade: Blade, purpose: str) -> None:
    columns = zip(blade.radius, blade.chord, blade.twist, strict=True)
    rows = [f"{radius:.4g},{chord:.4g},{twist:.2f}" for radius, chord, twist in columns]
    notes = ["# A stand-in, designed by blade-element momentum theory:", f"# {purpose}."]
    header = "radius (m),chord (m),twist (deg)"
    path.write_text("\n".join([*notes, header, *rows, ""]), encoding="utf-8")


def design(folder: Path, radius: np.ndarray, ratio: float, attack: float, **aim: float) -> None:
    """Find the induction at which the rotor has the one coefficient named in `aim`."""
    polar = read_polar(folder / "naca4412.csv")
    ((name, wanted),) = aim.items()

    def misfit(induction: float) -> float:
        blade = shaped(polar, radius, ratio, induction, attack)
        return bem(blade, polar, ratio)[["C_T", "C_P"].index(name)] - wanted

    blade = shaped(polar, radius, ratio, brentq(misfit, 0.02, 0.3, xtol=1e-5), attack)
    purpose = f"three blades of NACA 4412 for {name} {wanted} at a tip-speed ratio of {ratio:.3g}"
    write_blade(folder / "blade.csv", blade, purpose)
    thrust, power = bem(read_blade(folder / "blade.csv"), polar, ratio)
    print(f"{folder.name}: C_T {thrust:.4f}, C_P {power:.4f} at a tip-speed ratio of {ratio:.3f}")


def design_both(cases: Path, tidal_stations: int, lens_stations: int) -> None:
    tidal, lens = cases / "tidal-single", cases / "wind-lens"
    for folder in (tidal, lens):
        folder.mkdir(exist_ok=True)
    write_polar(tidal / "naca4412.csv", "for a large blade", 1.0, 1.55, (0.0065, 0.005))
    design(tidal, np.linspace(1, 10, tidal_stations), 1.3 * 10 / 3, attack=2.0, C_T=0.235)
    write_polar(lens / "naca4412.csv", "for a small blade", 0.9, 1.3, (0.022, 0.02))
    design(lens, np.linspace(0.04, 0.25, lens_stations), 4.0, attack=4.0, C_P=0.35)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    add_tiny(arguments)
    if arguments.parse_args().tiny:
        with tempfile.TemporaryDirectory() as scratch:
            design_both(Path(scratch), 8, 8)
    else:
        design_both(CASES, 19, 15)


if __name__ == "__main__":
    main()
