"""Planning around the past: the floor's reports, an old plan, and the work that must go first."""
