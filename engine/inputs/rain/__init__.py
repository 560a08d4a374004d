"""Rain records in every form that gauges' data comes in."""
