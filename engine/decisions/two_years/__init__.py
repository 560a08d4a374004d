"""Two years side by side: the same project, with some inputs of another year."""
