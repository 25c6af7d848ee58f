"""What the floor has reported, and the pins."""
