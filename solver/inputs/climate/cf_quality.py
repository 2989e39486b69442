"""What the CF attributes of a variable say about which of its values hold."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.inputs.climate.cf_axes import attribute
from kazashio.inputs.tables.flags import BAD_WORDS


def without_invalid(path: Path, dataset: Any, variable: Any, notes: list[str]) -> Any:
    """NaN outside its valid range, and where a flag of its own marks it as bad."""
    if found := re.search(r"time: *(max|min)", attribute(variable, "cell_methods")):
        notes.append(
            f'{path.name}: "{variable.name}" is the {found[1]}imum in each time step, and is read '
            "as the mean. Give the mean wind."
        )
    low, high = _valid_range(variable)
    is_bad = (variable < low) | (variable > high)
    for name in attribute(variable, "ancillary_variables").split():
        flags = dataset.get(name)
        if flags is None or "flag_values" not in flags.attrs:
            continue
        meanings = attribute(flags, "flag_meanings").casefold().split()
        pairs = zip(np.ravel(flags.attrs["flag_values"]), meanings, strict=False)
        bad = [code for code, words in pairs if any(map(BAD_WORDS.fullmatch, words.split("_")))]
        if (flagged := flags.isin(bad)).any():
            notes.append(f'{path.name}: the values that "{name}" marks as bad are not used.')
            is_bad = is_bad | flagged
    return variable.copy(data=variable.where(~is_bad).values) if is_bad.any() else variable


def _valid_range(variable: Any) -> np.ndarray:
    """Whole numbers are limits of the packed values."""
    ends = variable.attrs.get("valid_min", -np.inf), variable.attrs.get("valid_max", np.inf)
    given = [np.ravel(end)[0] for end in variable.attrs.get("valid_range", ends)]
    scale, offset = (
        variable.encoding.get(*one) for one in (("scale_factor", 1), ("add_offset", 0))
    )
    return np.sort([scale * end + offset if isinstance(end, np.integer) else end for end in given])
