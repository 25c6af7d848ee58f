"""Chromosomes and moves, for other optimizers."""
