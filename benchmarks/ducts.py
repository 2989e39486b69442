"""Rotors in a nozzle and in a wind lens, beside the wind-tunnel figures of Nagai et al. 2005."""

import argparse
from pathlib import Path

from common import Scores, bundled, run_studies, solve


def power_coefficients(
    options: argparse.Namespace, folder: Path, case: str, duct: list | None
) -> tuple[float, float]:
    """By the rotor's area, and by the duct's widest section."""
    tables = bundled(case)
    del tables["turbines"][0]["duct"]
    tables["turbines"][0] |= {"duct": duct} if duct else {}
    results = solve(options, folder, tables)
    if not results["converged"].item():
        amplitude = results["swing"].item()
        print(f"  (the next is an average, with an oscillation amplitude of {amplitude:.1%})")
    return results["rotor_power_coefficient"].item(), results[
        "rotor_inlet_power_coefficient"
    ].item()


def concentrator(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    bare = power_coefficients(options, folder / "bare", "concentrator", None)[0]
    print(f"Bare rotor: C_P {bare:.3f}; measured 0.35")
    found = {}
    for inlet, outlet, gap, measured in (
        (0.68, 0.55, -0.05, "less than 0.42"),
        (0.68, 0.55, 0.05, "0.42"),
        (0.68, 0.55, 0.15, "0.42"),
        (0.88, 0.55, 0.05, "0.57"),
        (0.68, 0.50, 0.05, "0.52"),
    ):
        duct, name = [[-gap - 0.125, inlet / 2], [-gap, outlet / 2]], f"{inlet} {outlet} {gap}"
        own, by_inlet = power_coefficients(options, folder / name, "concentrator", duct)
        found[inlet, outlet, gap] = own
        print(
            f"Inlet {inlet} m, outlet {outlet} m, gap {gap} m: C_P {own:.3f}, by the inlet "
            f"{by_inlet:.3f}; measured {measured}"
        )
    usual = found[0.68, 0.55, 0.05]
    scores.at_least("Over the bare rotor", usual / bare, 1)
    scores.at_least("Behind the nozzle over inside it", usual / found[0.68, 0.55, -0.05], 1)
    scores.at_least("With the wider inlet", found[0.88, 0.55, 0.05] / usual, 1)
    scores.at_least("With the narrower outlet", found[0.68, 0.50, 0.05] / usual, 1)


def lens(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    duct = bundled("wind-lens")["turbines"][0]["duct"]
    bare, plain, brimmed = (
        power_coefficients(options, folder / name, "wind-lens", shape)[0]
        for name, shape in (("bare", None), ("diffuser", duct[:-1]), ("lens", duct))
    )
    print(f"C_P: bare {bare:.3f}, in the diffuser {plain:.3f}, with its brim {brimmed:.3f}")
    scores.at_least("The lens over the bare rotor (reported: 2 to 5)", brimmed / bare, 1)


if __name__ == "__main__":
    run_studies(__doc__, concentrator, lens)
