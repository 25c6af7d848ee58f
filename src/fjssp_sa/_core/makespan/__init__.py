"""Sweeps, tabu search and the exact search, for the makespan of plain shops."""
