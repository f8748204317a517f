"""The master equation, and its exponent M on typical and periodic orbits."""
