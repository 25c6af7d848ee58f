"""The planning board: a small server on the planner's own computer, and the page that works with it."""
