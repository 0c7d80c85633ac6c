"""Prices, tariffs and the one cash flow that every study uses."""
