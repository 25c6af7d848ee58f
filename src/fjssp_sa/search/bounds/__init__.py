"""Lower bounds. Each relaxes all but a few constraints, and takes about linear time."""
