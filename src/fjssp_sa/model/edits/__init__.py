"""Making one shop from another."""
