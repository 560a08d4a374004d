"""Land use: its map, and the land class of each code."""
