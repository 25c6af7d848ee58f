"""Quick chains for shops that have just one of the extended rules."""
