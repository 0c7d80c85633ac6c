"""The hybrid plant: its page, figures, words and command."""

METHODS = "hybrid"
COMMANDS = {"hybrid": ("command", "run one battery that shifts energy by price and keeps a ramp rule")}
