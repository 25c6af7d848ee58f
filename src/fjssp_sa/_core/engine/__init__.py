"""The engine: a plan as an order on each resource, in which work gives way, and the search that runs on it."""
