"""How long records are kept, the legal holds that keep them longer, and their disposal."""
