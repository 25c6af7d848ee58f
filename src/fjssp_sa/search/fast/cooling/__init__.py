"""The chains that the default method anneals with, and their temperatures.

All temperatures follow from one coordinate, the coldness, which goes from 0 to 1.
"""
