"""One module for each protocol that the site speaks."""
