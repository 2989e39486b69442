"""What the sections on wind yield and on tidal yield both say of the wakes."""

import math
from typing import Any

from kazashio.energy.common.wording import counted


def convergence_text(wakes: dict[str, Any]) -> str:
    counts = (counted(wakes[f"{noun}s"], noun) for noun in ("direction", "speed"))
    text = f"The wakes were solved for {' and '.join(counts)}."
    for kind in ("directions", "speeds"):
        if not math.isnan(change := wakes[f"change_with_half_the_{kind}"]):
            text += f" With half the {kind}, the loss changes by {change:.2%} of the gross AEP."
    return text + (
        " The wake loss is converged." if wakes["converged"] else " The wake loss is not converged."
    )


def blockage_text(total: dict[str, Any]) -> str:
    if math.isnan(blockage := total.get("blockage_loss", math.nan)):
        return ""
    return (
        f"\nThe wakes alone take {total['wake_loss'] - blockage:z.2%} of the gross AEP. Blockage "
        f"{'takes' if blockage >= 0 else 'adds'} {abs(blockage):.2%}: it slows the flow at the "
        "first turbines, and accelerates it at the last and in a channel."
    )
