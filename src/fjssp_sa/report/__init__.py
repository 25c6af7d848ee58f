"""What people see of a plan: the summary, the figures and the page."""
