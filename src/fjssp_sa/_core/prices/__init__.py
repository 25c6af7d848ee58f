"""The price chain: quick local moves in real shops."""
