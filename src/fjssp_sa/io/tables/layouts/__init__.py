"""The layouts that people give their data, each brought into the long one: a row for each operation and machine."""
