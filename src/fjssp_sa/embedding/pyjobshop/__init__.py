"""PyJobShop's models as instances, and our plans as its solutions."""
