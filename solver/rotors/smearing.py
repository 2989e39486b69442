"""The speed through a rotor with a sharp edge, from the speed that the grid gives.

A cell at the edge bears only a part of the load, so its flow slows less. With the loading
C = 2T/(A u²), linear theory gives (Shapiro, Gayme and Meneveau 2019)

    the grid's speed = u (1 + s C/4),

where s is the mean, over the force, of the part of its cell that the rotor leaves uncovered. The
eddy viscosity widens the edge further, as it does a mixing layer, and adds 0.8 √(C ν/(u D)) to s.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_MIXING = 0.8  # fitted to momentum theory, for C_T from 0.4 to 0.88
_MAX_LOADING = 4.0  # at which momentum theory's far wake stops
_BISECTIONS, _SECANTS = 3, 2

Values = np.ndarray | float


class Smearing(NamedTuple):
    uncovered: Values = 0.0
    mixing: float = 0.0
    """ν/(u D)"""

    def excess(self, loading: Values) -> np.ndarray:
        """The grid's speed over the true one."""
        loading = np.clip(loading, 0, _MAX_LOADING)
        return 1 + loading / 4 * (self.uncovered + _MIXING * np.sqrt(loading * self.mixing))

    def correction(
        self, loading_at: Callable[[np.ndarray], Values], tip_loss: Values = 1.0
    ) -> np.ndarray:
        """The true speed over the grid's. The loading is a function of that same ratio.

        With Prandtl's `tip_loss` F, it is the speed at a blade by Glauert's balance of momentum.
        The root is bracketed, because plain iteration diverges at a blade's tip.
        """

        def residual(ratio: np.ndarray) -> np.ndarray:
            loading = np.clip(loading_at(ratio), 0, _MAX_LOADING)
            ring = ratio * self.excess(loading)
            return ring - 1 + ratio * loading / 4 * np.maximum(1 / tip_loss - ring, 0)

        high = np.ones(np.shape(tip_loss))
        low, below, above = 0 * high, -high, residual(high)
        for step in range(_BISECTIONS + _SECANTS):
            ratio = low + (high - low) * (0.5 if step < _BISECTIONS else below / (below - above))
            is_low = (found := residual(ratio)) < 0
            low, below = np.where(is_low, (ratio, found), (low, below))
            high, above = np.where(is_low, (high, above), (ratio, found))
        return np.asarray(low + (high - low) * below / (below - above))
