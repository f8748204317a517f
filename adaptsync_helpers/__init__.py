"""Helpers for the adaptsync notebooks."""
