"""The method of Cruz-Chávez, Martínez-Rangel and Cruz-Rosales (2017)."""
