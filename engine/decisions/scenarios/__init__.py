"""Scenarios: measures are sited on the study, change the models' fields, and are summed again."""
