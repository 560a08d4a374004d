"""Builds, installs and tries each form that the product ships in. Standard library only."""
