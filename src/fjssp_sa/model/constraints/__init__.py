"""What a real shop adds to a routing, with a module and a record for each kind of constraint.

A record is built from the user's arguments by `parse`, at the scale that its own times need. `rescaled` brings it to
the shop's scale, and `arguments` turns it back into what `Instance` takes.
"""
