"""PyJobShop's models as instances and ours as its models, with the plans going both ways."""
