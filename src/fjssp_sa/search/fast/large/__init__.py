"""The large decisions: which jobs go first, and how families form streaks."""
