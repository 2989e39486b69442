"""All that follows the flow: speed ratios, the energy models, tables, pictures and the report."""

from kazashio.downstream.run import Outcome, check_models, run_models

__all__ = ["Outcome", "check_models", "run_models"]
