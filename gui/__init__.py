"""The window. It edits the project and shows results; the engine computes, in a worker process."""
