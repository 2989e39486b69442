"""From the readings of a free surface to water_levels.csv."""

from kazashio.case.schema import Case
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.water_level.section import present
from kazashio.results.store import Results
from kazashio.results.tables import inflows_table

_OF_CHANNEL = ("discharge", "froude_number", "level_drop", "head_loss")


def prepare(case: Case) -> PreparedModel:
    return PreparedModel(run=_run if case.solves_flow and case.boundaries.lid == "free" else None)


def _run(results: Results) -> ModelOutput:
    """The fast wake model has no rotors in the flow, and estimates the head that they take."""
    solves, is_estimated = inflows_table(results), "wake_head_loss" in results
    table = solves[["direction", "inflow_speed"]].copy()
    if is_estimated:
        table["farm_head_loss"] = results["wake_head_loss"].ravel().astype(float)
    for name in ("farm_head_loss", "farm_level_drop", *_OF_CHANNEL):
        if name in results:
            table[name] = results[name].ravel().astype(float)
    table["converged"] = solves["converged"]
    summary = {"inflows": table.to_dict("records"), "farm_is_estimated": is_estimated}
    return ModelOutput(tables={"water_levels": table}, summary={"water_levels": summary})


WATER_LEVEL = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("water_levels",),
    pictures=("water_level.png", "water_level_change.png"),
)
