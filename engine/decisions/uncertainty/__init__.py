"""How sure the loads are: Monte Carlo over the parameters' ranges, and other methods."""
