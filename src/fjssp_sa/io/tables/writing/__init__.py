"""Instances, plans and the template as sheets."""
