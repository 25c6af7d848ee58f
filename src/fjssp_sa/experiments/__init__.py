"""Measuring the solver: campaigns, their log, and the comparison of the schedulers."""
