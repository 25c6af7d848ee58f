"""The classes and the functions that users call. The packages below work on the arrays behind them."""
