"""The words that we know, and what a title says."""
