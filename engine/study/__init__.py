"""A project's inputs, opened, checked and laid on the same cells."""
