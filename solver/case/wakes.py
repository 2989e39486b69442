"""What [wakes] asks of the rest of a case, and what it sets there."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kazashio.case.layouts import turbine_definition
from kazashio.case.points import Turbine
from kazashio.case.reading import CurveReading
from kazashio.case.schema import Case
from kazashio.energy.wakes import directions
from kazashio.errors import InputError

if TYPE_CHECKING:
    from kazashio.inputs.turbines.definitions import TurbineDefinition

TurbineReader = Callable[[Path, CurveReading], "TurbineDefinition"]

# The fast model knows a rotor only by its thrust curve.
_ONLY_IN_FULL = ("duct", "blade", "porous_rate", "porosity", "fan_rate")


def with_wakes(case: Case) -> Case:
    if case.wakes is None:
        if case.neighbours:
            cause = "they act only through their wakes, and the case asks for none"
            raise InputError(case.file, "neighbours", cause, "Add a [wakes] table.")
        return case
    _refuse_unsuited(case)
    definition_of = cache(turbine_definition)
    turbines, neighbours = (
        tuple(_with_rotor(case, table, each, definition_of) for each in group)
        for table, group in (("turbines", case.turbines), ("neighbours", case.neighbour_turbines))
    )
    case = case.model_copy(update={"turbines": turbines})
    case._neighbour_turbines = neighbours
    if not (case.site.terrain or case.site.centre or case.domain.size):
        x, y = zip(*(point.at for point in case.all_points), strict=True)
        middle = (min(x) + max(x)) / 2, (min(y) + max(y)) / 2
        case = case.model_copy(update={"site": case.site.model_copy(update={"centre": middle})})
    return case if case.has_fast_wakes else _with_inflows_of_wakes(case)


def marched_rotors(case: Case) -> int:
    """The work of the fast model: its rotors times its directions."""
    if not (case.wakes and case.has_fast_wakes):
        return 0
    reported = directions.reported_directions(case)
    solved = directions.solved_directions(reported, case.wakes.direction_spread)
    return (len(case.turbines) + len(case.neighbour_turbines)) * len(solved)


def _refuse_unsuited(case: Case) -> None:
    assert case.wakes
    if not case.turbines:
        raise InputError(case.file, "wakes", "there are no turbines", "Add some, or remove it.")
    if case.has_fast_wakes:
        if case.flow.model == "laminar":
            cause = "the fast wake model needs a turbulent flow"
            raise InputError(case.file, "flow.model", cause, 'Set wakes.model = "full".')
        return
    needs = {
        "neighbours": case.neighbours,
        "siting": case.siting,
        "wakes.fields": case.wakes.fields,
    }
    for place in (place for place, table in needs.items() if table):
        remedy = 'Leave it out, or set wakes.model = "fast".'
        raise InputError(case.file, place, "this needs the fast wake model", remedy)


def _with_rotor(case: Case, table: str, turbine: Turbine, definition_of: TurbineReader) -> Turbine:
    """With its diameter, and in the full solve with a model."""

    def refuse(cause: str, remedy: str) -> InputError:
        return InputError(case.file, f'{table} "{turbine.name}"', cause, remedy)

    stated = turbine.model_fields_set
    own_thrust = [key for key in _ONLY_IN_FULL if key in stated]
    if case.has_fast_wakes and own_thrust:
        cause = f"the fast wake model cannot use its {own_thrust[0]}"
        raise refuse(cause, 'Describe it by a thrust curve, or set wakes.model = "full".')
    if case.has_fast_wakes and turbine.axis is not None and not case.is_water:
        cause = "in the fast wake model, a wind turbine faces the wind"
        raise refuse(cause, 'Remove its axis, or set wakes.model = "full".')
    file = turbine.power_curve
    curve = definition_of(file, turbine.curve_reading) if file else None
    if not (own_thrust or turbine.thrust_coefficient or (curve and curve.has_thrust)):
        remedy = "Add thrust coefficients to its power_curve, or give thrust_coefficient."
        raise refuse("it has no thrust curve, which [wakes] needs", remedy)
    if not (diameter := turbine.diameter or (curve and curve.diameter)):
        raise refuse("it has no diameter, which [wakes] needs", "Give its diameter in metres.")
    model = {} if case.has_fast_wakes or turbine.model else {"model": "disk"}
    return turbine.model_copy(update={"diameter": diameter, **model})


def _with_inflows_of_wakes(case: Case) -> Case:
    """The full model solves the flow in each direction and at each speed of the wakes."""
    assert case.wakes
    is_stated = case.wakes.directions is not None or "directions" in case.inflow.model_fields_set
    if not (is_stated or case.is_water):
        case = _with_reported(case, round(360 / directions.STEP))
    reported = directions.reported_directions(case)
    case = _with_reported(case, tuple(reported.tolist()))
    assert case.wakes
    solved = directions.solved_directions(reported, case.wakes.direction_spread)
    keys: dict[str, Any] = {"headings" if case.is_water else "directions": tuple(solved.tolist())}
    keys |= {"speed": case.wakes.speeds} if case.wakes.speeds else {}
    return case.model_copy(update={"inflow": case.inflow.model_copy(update=keys)})


def _with_reported(case: Case, reported: int | tuple[float, ...]) -> Case:
    assert case.wakes
    return case.model_copy(update={"wakes": case.wakes.model_copy(update={"directions": reported})})
