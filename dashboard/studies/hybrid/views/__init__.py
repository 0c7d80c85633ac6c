"""The answer and the tabs of the hybrid page."""
