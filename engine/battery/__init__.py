"""One battery, its controllers, a design, and their simulation."""
