"""Rain over the study area, from gauges or from rasters."""
