"""JSON: our own instances and schedules, and the instance forms of benchmark collections."""
