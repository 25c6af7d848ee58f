"""Kernels for the large decisions, which move whole jobs and streaks."""
