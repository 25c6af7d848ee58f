"""A run's budget, its threads and its best plan."""
