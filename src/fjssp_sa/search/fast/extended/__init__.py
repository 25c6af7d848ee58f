"""The search of shops with ovens, tools, couplings or overlap, and for earliness or cost."""
