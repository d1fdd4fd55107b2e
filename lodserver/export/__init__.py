"""Export a site as static files, with the rules that let an ordinary web server answer as lodserver does."""
