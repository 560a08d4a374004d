"""From the models' fields to the results: the ledger, its totals, key areas, types and validation."""
