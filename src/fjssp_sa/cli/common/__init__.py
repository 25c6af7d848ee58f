"""Flags and services that several commands share."""
