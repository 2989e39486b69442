"""The list of checks. A new one takes the `CaseFacts`, and yields a warning for each finding.

A warning names the likely cause and the key that decides it. Ordinary input must draw none.
"""

from collections.abc import Mapping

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
    records.mean_speed,
    records.recurring_values,
    records.hours_of_the_day,
    records.range_of_directions,
    records.distance_from_site,
    records.keys_against_file,
    air.pressure_against_elevation,
    air.elevation_against_terrain,
    air.temperature,
    air.uncorrected_density,
    site.roughness,
)


def input_warnings(case: Case, ground: Mapping[str, float]) -> list[str]:
    """For a case whose files have all been read once. `ground` is the level under each point."""
    facts = CaseFacts(case, ground)
    return [*case.warnings, *(warning for check in CHECKS for warning in check(facts))]
