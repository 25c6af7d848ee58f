"""The bill of materials, the stock and the receipts."""
