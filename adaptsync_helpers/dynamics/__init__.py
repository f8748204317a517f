"""One oscillator: its attractor, orbits and equilibria, and the signal that it sends."""
