"""The drivers. They choose temperatures and hand kernels about a millisecond of work at a time."""
