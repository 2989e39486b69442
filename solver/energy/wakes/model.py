"""The wake model: from [wakes] to turbine_power.csv, and to the tables that the yields use."""

from functools import partial
from typing import TYPE_CHECKING

from kazashio.case.schema import Case
from kazashio.energy.common.turbines import read_curves
from kazashio.energy.common.wording import counted
from kazashio.energy.model import EnergyModel, FlowAccess, ModelOutput, PreparedModel
from kazashio.energy.wakes.checks import check_neighbours, omitted_wake_warnings
from kazashio.energy.wakes.classes import CLASS_VARIABLES, class_solutions, joined
from kazashio.energy.wakes.directions import reported_directions
from kazashio.energy.wakes.head_loss import head_loss
from kazashio.energy.wakes.power import density_of, power_function
from kazashio.energy.wakes.section import present
from kazashio.energy.wakes.tables import power_table
from kazashio.energy.wakes.year import YEAR_VARIABLES
from kazashio.results.tables import with_classes

if TYPE_CHECKING:
    from kazashio.energy.wakes.solution import WakeSolution


def prepare(case: Case) -> PreparedModel:
    if case.wakes is None:
        return PreparedModel(warnings=omitted_wake_warnings(case))
    # These load Numba, which no other model needs.
    from kazashio.energy.wakes.farm import neighbour_rotors
    from kazashio.energy.wakes.solution import WakeSolution
    from kazashio.plan.rotors import designs_of

    density, neighbours = density_of(case), neighbour_rotors(case)
    check_neighbours(case, neighbours)
    designs = designs_of(case, case.turbines, density)
    curves = read_curves(case.turbines, PreparedModel())  # the yield describes them
    powers = [power_function(*each, density) for each in zip(curves, designs, strict=True)]
    solution_for = partial(
        WakeSolution, case, designs=designs, powers=powers, neighbours=neighbours
    )
    everyone = (*case.turbines, *case.neighbour_turbines)
    named = [file for each in everyone for file in (each.power_curve, each.thrust_coefficient)]
    line = (
        f"Wakes: the {case.wakes.model} model, for {counted(len(designs), 'turbine')} and "
        f"{counted(len(neighbours), 'neighbour')}, in "
        f"{counted(len(reported_directions(case)), 'direction')} with a spread of "
        f"{case.wakes.direction_spread:g}°"
    )
    return PreparedModel(
        files=[file for file in dict.fromkeys(named) if file and not isinstance(file, float)],
        lines=[line],
        run_on_flow=lambda access, results: _run(solution_for(results), access),
    )


def _run(solution: "WakeSolution", access: FlowAccess) -> ModelOutput:
    case, parts = solution.case, class_solutions(solution, access)
    found = [own.variables(own_access) for own, own_access in parts]
    variables = joined(solution, found)
    if case.has_fast_wakes and "discharge" in solution.results:
        variables["wake_head_loss"] = head_loss(solution, variables["wake_speed_fraction"].values)
    table = mean_table = power_table(solution, variables)
    if len(parts) > 1:
        table = with_classes(map(power_table, (own for own, _ in parts), found), solution.results)
    assert case.wakes
    summary = {
        "model": case.wakes.model,
        "directions": len(solution.directions),
        "speeds": solution.speeds.tolist(),
        "direction_spread": case.wakes.direction_spread,
        "neighbours": len(solution.neighbours),
    }
    output = ModelOutput(
        variables,
        {"turbine_power": table},
        {"wakes": summary},
        for_report={
            "power": mean_table,
            "neighbours": [(rotor.x, rotor.y) for rotor in solution.neighbours],
        },
    )
    for own, _ in parts if case.wakes.fields else ():
        output.exports |= own.field_writers(access, float(variables["wake_map_speed"].values))
    if (case.climate or case.tide) and not solution.speeds_suffice:
        advised = ", ".join(f"{speed:g}" for speed in solution.response.enough_speeds())
        output.warnings.append(
            f"The wake loss is not converged with {counted(len(solution.speeds), 'speed')}: they "
            f"do not follow the thrust curves. Set wakes.speeds = [{advised}]."
        )
    return output


WAKES = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("turbine_power",),
    pictures=("wake_losses.png", "farm_efficiency.png", "farm_wakes.png"),
    variables=(
        *("wake_direction", "wake_speed", "wake_turbine", "wake_free_speed_ratio"),
        *("wake_speed_fraction", "wake_unblocked_fraction", "wake_added_turbulence"),
        *("wake_x", "wake_y", "wake_map", "wake_map_direction", "wake_map_speed"),
        *("wake_speeds_suffice", "wake_fingerprint", "wake_head_loss"),
        *(*YEAR_VARIABLES, *CLASS_VARIABLES),
    ),
    runs_first=True,
)
