"""Stage 2: a sheet as a table whose columns are known."""
