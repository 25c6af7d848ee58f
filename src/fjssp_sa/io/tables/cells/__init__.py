"""Stage 1: CSV files, workbooks and data frames as sheets of cells, which know nothing of shops."""
