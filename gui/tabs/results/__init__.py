"""The Results tab (结果)."""
