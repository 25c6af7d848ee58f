"""Kernels that build a schedule by placing operations, under every constraint."""
