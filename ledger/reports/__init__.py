"""Files for people and other systems to take away."""
