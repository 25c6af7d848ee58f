"""The text formats of benchmark collections."""
