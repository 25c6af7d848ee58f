"""When work can run: shifts, downtime, overtime and pausing."""
