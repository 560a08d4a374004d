"""The plan: the measures and zones that give the most for a budget, or reach a target for least."""
