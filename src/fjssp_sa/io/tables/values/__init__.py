"""Stage 3: what the cells of a column say: numbers, lengths of time, dates and days."""
