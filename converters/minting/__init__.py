"""Turn source keys into ids by fixed rules, and give each key its own address."""
