"""The three triple stores."""
