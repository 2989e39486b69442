"""What bounds the domain and each nest."""

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.grid.sides import Boundary, Sides
from kazashio.plan.plan import ground_of

_BOUNDARIES = {
    "inflow": Boundary.FIXED_VALUE,
    "periodic": Boundary.PERIODIC,
    "slip": Boundary.SLIP,
    "rough": Boundary.ROUGH,
    "no-slip": Boundary.NO_SLIP,
}


def domain_sides(case: Case) -> Sides:
    given = case.boundaries
    is_open = given.ends == "open"
    ends = (Boundary.FIXED_VALUE, Boundary.OUTFLOW) if is_open else (_BOUNDARIES[given.ends],) * 2
    lid = given.lid or ("inflow" if is_open and not case.is_water else "slip")
    if given.lid_speed and lid != "no-slip":
        cause, remedy = "only a no-slip lid moves", 'Set boundaries.lid = "no-slip".'
        raise InputError(case.file, "boundaries.lid_speed", cause, remedy)
    others = (_BOUNDARIES[name] for name in (ground_of(case), lid, given.sides, given.sides))
    return Sides(*ends, *others)


def nest_sides(case: Case, parent: Sides) -> Sides:
    given = Boundary.FIXED_VALUE
    return Sides(given, given, parent.below, parent.above if case.is_water else given, given, given)
