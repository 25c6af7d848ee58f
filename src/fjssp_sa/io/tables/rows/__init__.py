"""Stage 3: a table as typed rows of operations, setups, downtime or shifts."""
