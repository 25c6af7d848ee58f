"""A plan as arrays: reading it from records, judging it, measuring it and explaining it."""
