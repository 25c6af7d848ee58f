"""From rows to jobs, steps and their times."""
