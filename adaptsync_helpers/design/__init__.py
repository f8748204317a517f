"""Answers about a whole system: an oscillator, a law and a network."""
