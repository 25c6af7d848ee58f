"""The default method: dispatching, annealing, tabu search, a population and an exact search."""
