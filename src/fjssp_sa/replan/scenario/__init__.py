"""What a planner decides or supposes on top of an export: pins, and assumptions such as a breakdown."""
