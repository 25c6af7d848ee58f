"""The kernels as Python calls them: what they are given, what they support, and the plans that they return."""
