"""Sources that mainly point at other datasets: mappings between them, and resources that are correlated to them."""
