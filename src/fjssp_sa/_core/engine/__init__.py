"""The engine: a plan as an order on each resource, in which work gives way."""
