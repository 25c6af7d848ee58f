"""The push chain, which anneals on the engine, with a file for each kind of move."""
