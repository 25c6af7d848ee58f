"""The default method: dispatching, annealing in sweeps, and a population."""
