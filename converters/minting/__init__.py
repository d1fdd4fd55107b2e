"""The rules that turn source keys into ids, and the minter that applies them."""
