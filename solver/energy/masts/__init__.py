"""Cross-prediction between masts, which measures the error of the flow model."""
