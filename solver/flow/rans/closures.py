"""Steady turbulence closures: each advances the viscosity by one step."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from kazashio.flow.fields import TURBULENCE, VISCOSITY, Flow
from kazashio.kernels import k_epsilon, walls


class Closure(Protocol):
    @property
    def c_mu(self) -> float: ...

    def advance(self, flow: Flow, time_step: float) -> None: ...


class Laminar:
    c_mu = 0.0

    def advance(self, flow: Flow, time_step: float) -> None:
        """The viscosity stays the fluid's own."""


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
FP_SHAPE = 4.5 / 3.5  # f₀ of van der Laan et al. 2015
DURBIN_BOUND = 0.6 / math.sqrt(3)  # on ν_t S/k, which is √C_μ in the log layer


@dataclass(frozen=True)
class KEpsilon:
    coefficients: KEpsilonCoefficients
    typical_k: float
    ambient: tuple[float, float] = (0.0, 0.0)
    """The k and ε that sources keep up, where no shear does."""
    limiter: str = "none"
    """Of the production of k: "none", "kato-launder", "durbin" or "fp"."""

    @property
    def c_mu(self) -> float:
        return self.coefficients.c_mu

    def advance(self, flow: Flow, time_step: float) -> None:
        real, viscosity = flow.real, flow.fields[VISCOSITY]
        constants = self.constants(flow)
        sources = flow.turbulence_sources
        root_c_mu = real(math.sqrt(self.c_mu))
        walls.add_wall_production(
            flow.walls, flow.velocity, flow.turbulence.k, root_c_mu, sources.k
        )
        for term in flow.source_terms:
            term.add_turbulence(flow, sources)
        step, turbulence = real(time_step), flow.turbulence
        k_epsilon.sweep_k_epsilon(
            flow.mesh,
            flow.motion,
            turbulence,
            constants,
            step,
            flow.implicit_source,
            flow.turbulence_buffers,
            sources,
        )
        walls.fix_wall_epsilon(flow.walls, constants, flow.turbulence, viscosity)
        flow.halo.exchange_sides(viscosity, 1)  # k and ε follow during the next step
        flow.extend(flow.fields[TURBULENCE], 2)

    def constants(self, flow: Flow) -> k_epsilon.Constants:
        values = (
            *self.coefficients,
            FP_SHAPE if self.limiter == "fp" else 1,
            1 / DURBIN_BOUND if self.limiter == "durbin" else 0,
            self.limiter == "kato-launder",
            flow.molecular_viscosity,
            *self.ambient,
            1e-6 * self.typical_k,
            100 * flow.grid.layout.height,
        )
        return k_epsilon.Constants(*map(flow.real, values))
