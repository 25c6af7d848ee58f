"""The search of shops with ovens, tools, ties or overlap, and for earliness or cost."""
