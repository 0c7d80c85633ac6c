"""One battery that shifts a plant's energy to the hours with the best prices, and keeps the ramp rule."""
