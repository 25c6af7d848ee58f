"""Stage 4: a table as typed rows of operations, orders or a side table."""
