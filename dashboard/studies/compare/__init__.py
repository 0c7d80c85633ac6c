"""Compare designs: its page, figures, words and command."""

METHODS = "compare"
COMMANDS = {"compare": ("command", "judge offers and other given designs side by side")}
