"""Answers to a planner's questions: what has changed, what can be promised, and what is worth buying."""
