"""An objective as a search uses it: to compare two plans, and to steer by."""
