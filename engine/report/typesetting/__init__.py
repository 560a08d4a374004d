"""A report as a list of blocks, and how Word and PDF set them."""
