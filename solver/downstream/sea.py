"""The models that take energy from waves."""

from kazashio.downstream.model import Model

MODELS: tuple[Model, ...] = ()
