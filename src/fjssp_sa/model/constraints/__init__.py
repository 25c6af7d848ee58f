"""What a real shop adds to a routing, with a module and a record for each kind of constraint.

`base.py` says what every record must be able to do.
"""
