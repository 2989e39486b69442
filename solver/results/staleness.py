"""Whether stored results still belong to a case that may have been edited since."""

from pathlib import Path, PurePath
from typing import Any

from kazashio.case.models import ModelTables
from kazashio.case.reading import CurveReading
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.results.store import Results
from kazashio.results.tables import has_flow

# Keys of a turbine that the flow does not depend on. A rotor that acts on it reads its curve.
_ROTOR_YIELD_KEYS = ("rated_power_kw",)
_TURBINE_YIELD_KEYS = (*_ROTOR_YIELD_KEYS, "power_curve", "diameter", *CurveReading.model_fields)
# Limits on the effort. The results say for themselves whether the flow converged.
_EFFORT = ("flow.max_iterations", "flow.checkpoint_every")
# Where a key that the case leaves out is stored with a derived value
_DERIVED = (
    "site.centre",
    "domain.",
    "nests[",
    "flow.model",
    "flow.constants",
    "flow.density",
    "boundaries.ground",
    "inflow.speed",
    "inflow.height",
)


def require_current(case: Case, results: Results) -> None:
    """Refuse results whose flow was solved for other settings than the case now has."""
    if not has_flow(results):
        if case.solves_flow:
            raise InputError(case.file, None, "its flow is not solved yet", "Run `kazashio run`.")
        return
    tables = case.model_dump(mode="json")
    tables["inflow"] |= dict.fromkeys({"speed", "height"} - case.inflow.model_fields_set)
    for table, now in tables.items():
        if table in (*ModelTables.model_fields, "layouts") or table not in results.case:
            continue
        if place := _first_change(table, now, results.case[table], case.file.parent):
            cause = "this has changed since the flow was solved"
            raise InputError(case.file, place, cause, "Run `kazashio run` again.")


def with_current_models(case: Case, solved: dict[str, Any]) -> dict[str, Any]:
    """The resolved case of a flow run, with all that the flow does not depend on as it is now."""
    now = case.model_dump(mode="json")
    return (
        now
        | solved
        | {table: now[table] for table in (*ModelTables.model_fields, "turbines", "layouts")}
    )


def _first_change(place: str, now: Any, then: Any, folder: Path) -> str | None:
    if isinstance(now, dict) and isinstance(then, dict):
        ignored: tuple[str, ...] = ()
        if place.startswith("turbines"):
            ignored = _ROTOR_YIELD_KEYS if now.get("model") else _TURBINE_YIELD_KEYS
        # A key that the results lack is newer than they are, and says nothing of a change.
        keys = [key for key in now if key in then and key not in ignored]
        parts = [(f"{place}.{key}", now[key], then[key]) for key in keys]
    elif _are_tables(now) and _are_tables(then) and len(now) == len(then):
        parts = [(f"{place}[{index + 1}]", now[index], then[index]) for index in range(len(now))]
    else:
        derived = now is None and place.startswith(_DERIVED)
        return None if derived or place in _EFFORT or _is_same(now, then, folder) else place
    return next(filter(None, (_first_change(*part, folder) for part in parts)), None)


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def _is_same(now: Any, then: Any, folder: Path) -> bool:
    """A case may move, so paths need only end in the same way from its folder."""
    if now == then:
        return True
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return all(_is_same(*pair, folder) for pair in zip(now, then, strict=True))
    if not (isinstance(now, str) and isinstance(then, str) and Path(now).is_relative_to(folder)):
        return False
    ending = Path(now).relative_to(folder).parts
    return PurePath(then).parts[-len(ending) :] == ending
