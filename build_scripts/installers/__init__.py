"""Builds each kind of package, installs it and tests it, using only the standard library."""
