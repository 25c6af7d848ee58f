"""From rows to machines, operators, tools and ovens."""
