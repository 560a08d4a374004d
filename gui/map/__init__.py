"""The map of the results, and the small map of a preview."""
