"""Fits the delivery ratio, or river-entry coefficients, to observed loads."""
