"""The equations: an oscillator, a law and a drift, traced from plain Python functions."""
