"""The steps from a case to its plan."""

import hashlib
from pathlib import Path

from kazashio.case.flow import FLUIDS
from kazashio.case.schema import Case
from kazashio.plan import inflow, places, rotor_checks, rotors
from kazashio.plan.grids import GridPlanner
from kazashio.plan.maps import Maps
from kazashio.plan.plan import Plan


def prepare(case: Case, machines: int = 1) -> Plan:
    maps = Maps(case)
    points = places.points_of(case, maps.frame)
    obstacles = maps.obstacles()
    places.refuse_points_off_the_map(case, maps.terrain, points)
    places.refuse_points_in_buildings(case, obstacles, points)
    acting = rotors.rotors_of(case, points, case.flow.density or FLUIDS[case.flow.fluid].density)
    rotor_checks.refuse_overlaps(case, acting)
    planner = GridPlanner(case, maps, points, obstacles, acting, machines)
    grids = planner.grids()
    profile, speeds = inflow.profile_of(case, grids[0], acting)
    inflow.check_start(case, grids[0])
    warnings = [
        *maps.warnings,
        *planner.warnings,
        *places.check_points(case, maps.frame, grids[0], points),
        *inflow.warnings_on(case, profile),
    ]
    rotor_checks.refuse_cuts(case, grids[0], maps.frame, acting)
    rotor_checks.refuse_lines_without_eddies(case, grids)
    warnings += rotor_checks.warn_of_coarse_cells(case, grids, maps.frame, acting)
    warnings += rotor_checks.warn_of_the_lid(case, grids[0], maps.frame, acting, max(speeds))
    return Plan(
        case,
        maps.frame,
        grids,
        obstacles,
        acting,
        inflow.fluid_of(case, profile, planner.relief),
        profile,
        speeds,
        places.places_of(case, maps.frame, grids, points),
        _checksums([*maps.files, *inflow.files_of(case), *rotors.files_of(case)]),
        (*maps.description, *places.describe_nested_points(case, maps.frame, grids, points)),
        tuple(dict.fromkeys(warnings)),
    )


def _checksums(files: list[Path]) -> dict[str, str]:
    """By name rather than by path, so that a case directory can move."""
    checksums: dict[str, str] = {}
    for file in dict.fromkeys(files):
        with file.open("rb") as stream:
            name = f"{file.name} ({len(checksums) + 1})" if file.name in checksums else file.name
            checksums[name] = hashlib.file_digest(stream, "sha256").hexdigest()
    return checksums
