"""The tables beside the operations that say how the shop works."""
