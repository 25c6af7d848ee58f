"""What people see of a plan: the summary and the figures."""
