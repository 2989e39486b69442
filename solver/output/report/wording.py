"""The terms and direction conventions that differ between wind and water."""

from typing import NamedTuple

from kazashio.results.store import Results
from kazashio.results.tables import is_water


class FluidTerms(NamedTuple):
    flow: str
    preposition: str
    """Before a direction."""
    floor: str


def fluid_terms(results: Results) -> FluidTerms:
    if is_water(results):
        return FluidTerms("current", "towards", "bed")
    return FluidTerms("wind", "from", "ground")


def comes_from(results: Results, row: int) -> float:
    """Where the flow of one solved direction comes from, in water too."""
    return float(results["direction"][row] + 180 * is_water(results)) % 360


def direction_label(results: Results, row: int) -> str:
    remark = "" if results["converged"][row, 0] else " (not converged)"
    return f"{fluid_terms(results).preposition} {results['direction'][row]:g}°{remark}"


def length_label(metres: float) -> str:
    if metres >= 1000:
        return f"{metres / 1000:g} km"
    return f"{metres:g} m" if metres >= 0.1 else f"{metres * 1000:g} mm"
