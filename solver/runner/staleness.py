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


def stated_keys(case: Case) -> dict[str, Any]:
    return case.model_dump(mode="json", exclude_unset=True)


def require_current(case: Case, results: Results) -> None:
    """Refuse results whose flow was solved for other settings than the case now has."""
    if not has_flow(results):
        if case.solves_flow:
            raise InputError(case.file, None, "its flow is not solved yet", "Run `kazashio run`.")
        return
    tables = case.model_dump(mode="json")
    tables["inflow"] |= dict.fromkeys({"speed", "height"} - case.inflow.model_fields_set)
    ignored = (*ModelTables.model_fields, "layouts")
    tables = {name: table for name, table in tables.items() if name not in ignored}
    stated = [stated_keys(case), results.stated]
    if place := _first_change("", tables, results.case, stated, case.file.parent):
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


def _first_change(place: str, now: Any, then: Any, stated: list[Any], folder: Path) -> str | None:
    """`stated` is what either case gave here. A default that both left alone may have moved."""
    parts: dict[Any, str]
    if not stated:
        return None
    if isinstance(now, dict) and isinstance(then, dict):
        ignored: tuple[str, ...] = ()
        if place.startswith("turbines"):
            ignored = _ROTOR_YIELD_KEYS if now.get("model") else _TURBINE_YIELD_KEYS
        # A key that the results lack is newer than they are, and says nothing of a change.
        keys = [key for key in now if key in then and key not in ignored]
        parts = {key: f"{place}.{key}".lstrip(".") for key in keys}
    elif _are_tables(now) and _are_tables(then) and len(now) == len(then):
        parts = {index: f"{place}[{index + 1}]" for index in range(len(now))}
        stated = [dict(enumerate(tables)) for tables in stated]
    else:
        return None if place in _EFFORT or _is_same(now, then, folder) else place
    for key, inner in parts.items():
        given = [table[key] for table in stated if key in table]
        if change := _first_change(inner, now[key], then[key], given, folder):
            return change
    return None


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
