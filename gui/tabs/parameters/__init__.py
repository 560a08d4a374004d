"""The Parameters tab (参数)."""
