"""A file per rule: its fields, how they are checked, and what follows from them."""
