"""Monte Carlo on a network: random demands and roughnesses, and a count of the broken limits."""
