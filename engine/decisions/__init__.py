"""From estimate to decision: scenarios, a plan, uncertainty, calibration, and two years."""
