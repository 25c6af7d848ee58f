"""Numbers, times and names as users give them, and as the model holds them."""
