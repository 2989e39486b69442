"""The list of checks. A new one takes the `CaseFacts`, and yields a warning for each finding.

A warning names the likely cause and the key that decides it. Ordinary input must draw none.
"""

from collections.abc import Mapping, Sequence

from kazashio.case.schema import Case
from kazashio.plausibility import air, records, site, turbines
from kazashio.plausibility.facts import CaseFacts

CHECKS = (
    turbines.file_warnings,
    turbines.power_against_rotor,
    turbines.speeds_of_curve,
    turbines.sizes_against_file,
    turbines.tips_against_ground,
    turbines.end_of_curve,
    site.overlapping_rotors,
    records.mean_speed,
    records.recurring_values,
    records.hours_of_the_day,
    records.range_of_directions,
    records.distance_from_site,
    records.keys_against_file,
    air.pressure_against_elevation,
    air.elevation_against_terrain,
    air.temperature,
    air.unread_in_grid,
    air.uncorrected_density,
    site.roughness,
)


def input_warnings(case: Case, places: Mapping[str, Sequence[float]]) -> list[str]:
    """For a case whose files have all been read once."""
    facts = CaseFacts(case, places)
    return [*case.warnings, *(warning for check in CHECKS for warning in check(facts))]
