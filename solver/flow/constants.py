"""The constants of the log law and of the k-ε models."""

import math
from typing import NamedTuple

KAPPA = 0.4  # von Kármán's constant
GRAVITY = 9.81


class KEpsilonCoefficients(NamedTuple):
    c_mu: float
    c_1: float
    c_2: float
    sigma_k: float
    sigma_epsilon: float


# In both, σ_ε = κ²/((C₂ − C₁)√C_μ) to three figures, which makes the log law a solution.
COEFFICIENTS = {
    "standard": KEpsilonCoefficients(0.09, 1.44, 1.92, 1.0, 1.11),
    "atmospheric": KEpsilonCoefficients(0.03, 1.21, 1.92, 1.0, 1.30),
}
ROTTA = 4.5  # C_R of van der Laan et al. 2015
FP_SHAPE = ROTTA / (ROTTA - 1)  # their f₀
DURBIN_BOUND = 0.6 / math.sqrt(3)  # on ν_t S/k, which is √C_μ in the log layer
SHEDDING = 16.0  # C in kernels/building_wakes.py, calibrated on AIJ case A
