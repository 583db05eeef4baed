"""Evidence that needs no database: the Merkle tree, signed checkpoints, keys and bundle files."""
