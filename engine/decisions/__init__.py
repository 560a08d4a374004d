"""What a project asks beyond its estimate: scenarios, a plan, uncertainty, calibration, two years."""
