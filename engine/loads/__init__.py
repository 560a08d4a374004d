"""Sediment, adsorbed loads, export loads and equivalent loads."""
