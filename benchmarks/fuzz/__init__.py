"""Fuzzers of the ILOC and machine readers, and of all that stands behind them."""
