"""Totals by zone and source, key areas, pollution types and validation."""
