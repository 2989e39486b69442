"""Warnings on the wakes that a case leaves out, and on its neighbours."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from kazashio.case.layouts import site_frame
from kazashio.case.schema import Case
from kazashio.energy.common.turbines import read_curves
from kazashio.energy.common.wording import counted
from kazashio.energy.model import PreparedModel
from kazashio.errors import InputError

if TYPE_CHECKING:
    from kazashio.rotors.design import Rotor

_NEAR = 20  # diameters
_FAR = 100e3  # metres


def _places(case: Case) -> np.ndarray:
    if not (case.site.terrain or case.site.crs):
        return np.array([turbine.at for turbine in case.turbines])
    frame = site_frame(case.site)
    return np.array([frame.place(turbine.at) for turbine in case.turbines])


def omitted_wake_warnings(case: Case) -> list[str]:
    """For a case with no [wakes]. The hub height stands in for an unknown diameter."""
    turbines = case.turbines
    if len(turbines) < 2 or len(case.rotors) == len(turbines):
        return []
    try:
        places = _places(case)
    except InputError:  # the energy models can run without the terrain's file
        return []
    curves, close = read_curves(turbines, PreparedModel()), []
    for index, (turbine, curve) in enumerate(zip(turbines, curves, strict=True)):
        distance = np.delete(np.hypot(*(places - places[index]).T), index).min()
        diameter = turbine.diameter or (curve and curve.diameter) or turbine.height
        if not turbine.model and distance < _NEAR * diameter:
            close.append((distance, turbine.name))
    if not close:
        return []
    distance, name = min(close)
    return [
        f"The wakes of {counted(len(close), 'turbine')} are left out, although others stand within "
        f'{_NEAR} diameters: "{name}" is {distance:.0f} m from the next. The yield is therefore '
        "too high. Add a [wakes] table."
    ]


def check_neighbours(case: Case, neighbours: Sequence["Rotor"]) -> None:
    places = _places(case) if neighbours else None
    for rotor in neighbours:
        distance = np.hypot(*(places - np.array([rotor.x, rotor.y])).T)
        name, place = case.turbines[distance.argmin()].name, f'neighbours "{rotor.name}"'
        if distance.min() > _FAR:
            cause = f"it stands {distance.min() / 1000:,.0f} km from the nearest turbine"
            raise InputError(case.file, place, cause, "Give it in the terrain's coordinates.")
        if distance.min() < rotor.design.radius:
            cause = f'it stands where the turbine "{name}" does'
            raise InputError(case.file, place, cause, "List each turbine once.")
