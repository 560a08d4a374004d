"""The project file: schema, presets, loading, editing and saving."""
