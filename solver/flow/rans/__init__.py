"""The steady Reynolds-averaged (RANS) solver."""
