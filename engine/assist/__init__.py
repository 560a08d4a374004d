"""Help with preparing a project: placing files, previews, templates, and packing."""
