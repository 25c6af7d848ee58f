"""Independent runs on a pool of processes or on a cluster."""
