"""What bounds the domain and each nest."""

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.grid.sides import Boundary, Sides

_BOUNDARIES = {
    "inflow": Boundary.FIXED_VALUE,
    "open": Boundary.FIXED_FLUX,
    "periodic": Boundary.PERIODIC,
    "slip": Boundary.SLIP,
    "free": Boundary.SLIP,
    "rough": Boundary.ROUGH,
    "no-slip": Boundary.NO_SLIP,
}


def domain_sides(case: Case) -> Sides:
    given = case.boundaries
    is_open = given.ends == "open"
    ends = (Boundary.FIXED_VALUE, Boundary.OUTFLOW) if is_open else (_BOUNDARIES[given.ends],) * 2
    if given.lid_speed and given.lid != "no-slip":
        cause, remedy = "only a no-slip lid moves", 'Set boundaries.lid = "no-slip".'
        raise InputError(case.file, "boundaries.lid_speed", cause, remedy)
    others = (
        _BOUNDARIES[str(name)] for name in (given.ground, given.lid, given.sides, given.sides)
    )
    return Sides(*ends, *others)


def nest_sides(case: Case, parent: Sides) -> Sides:
    fixed = Boundary.FIXED_VALUE
    return Sides(fixed, fixed, parent.below, parent.above if case.is_water else fixed, fixed, fixed)
