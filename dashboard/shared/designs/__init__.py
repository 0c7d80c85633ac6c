"""What Battery sizing and Compare designs both say and draw about a design."""
