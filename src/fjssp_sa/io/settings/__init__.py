"""The settings file, in which a user settles once how an export is read and planned."""
