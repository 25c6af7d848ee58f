"""From an instance to a result. Drivers choose temperatures and hand kernels about a millisecond of work at a time."""
