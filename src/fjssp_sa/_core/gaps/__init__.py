"""Building a plan by putting work into idle gaps, where nothing that is placed has to move."""
