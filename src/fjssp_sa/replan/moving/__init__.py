"""Moving one operation of a plan by hand, while other work gives way."""
