"""What the flow depends on: every key of the case, except for those that are listed here.

A new key or table therefore makes stored flow out of date until someone declares that it does not.
"""

from collections.abc import Collection
from typing import Any

from kazashio.case.models import ModelTables
from kazashio.case.reading import CurveReading
from kazashio.case.rotors import STRUCTURE_KEYS
from kazashio.case.schema import Case
from kazashio.energy.wakes.keys import Wakes

Tables = dict[str, Any]  # a case as JSON

_PASSIVE = "turbines with no model"  # which do not act on the flow

# Layouts count through their turbines.
INDEPENDENT_TABLES = (*ModelTables.model_fields, "layouts", "neighbours")

# The flow does not depend on these.
_INDEPENDENT = {
    *(table for table in INDEPENDENT_TABLES if table != "wakes"),  # which selects the closure
    *(f"wakes.{key}" for key in Wakes.model_fields if key != "model"),
    "flow.checkpoint_every",
    "turbines.rated_power_kw",
    "turbines.is_ducted",
    *(
        f"{_PASSIVE}.{key}"
        for key in ("power_curve", "thrust_coefficient", "axis", *CurveReading.model_fields)
    ),
    *(f"{_PASSIVE}.{key}" for key in STRUCTURE_KEYS),
}
# These choose the inflows and label the results. They change no inflow that is already solved.
_SELECTING = {
    "inflow.directions",
    "inflow.headings",
    "inflow.speed",
    "inflow.obukhov_length",
    "points.name",
    "turbines.name",
}
# A run solves again for these, but the energy models accept earlier results. Those state whether
# they converged, and a diameter only sets the heights over which shear and veer are read.
_TOLERATED = {"flow.max_iterations", f"{_PASSIVE}.diameter"}


def keys_of_one_inflow(tables: Tables) -> Tables:
    """Those that must be unchanged for a run to keep a flow file or a checkpoint."""
    return _without(tables, _INDEPENDENT | _SELECTING)


def keys_of_results(tables: Tables) -> Tables:
    """Those that must be unchanged for the energy models to use results.h5."""
    return _without(tables, _INDEPENDENT | _TOLERATED)


def stated_keys(case: Case) -> Tables:
    return case.model_dump(mode="json", exclude_unset=True)


def _without(tables: Tables, ignored: Collection[str]) -> Tables:
    def kept(name: str, table: Any) -> Any:
        if isinstance(table, list):
            return [kept(name, entry) for entry in table]
        if not isinstance(table, dict):
            return table
        names = (name, _PASSIVE) if name == "turbines" and not table["model"] else (name,)
        return {
            key: value
            for key, value in table.items()
            if not any(f"{each}.{key}" in ignored for each in names)
        }

    return {name: kept(name, table) for name, table in tables.items() if name not in ignored}
