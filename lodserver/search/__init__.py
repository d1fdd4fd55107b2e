"""Search unlike collections all at once, following the bucket framework of ADEPT (the Alexandria Digital Library).

A bucket is a search field, such as "title" or "originator", into which each kind of dataset puts its own properties.
The index is derived from the registry, so it can always be rebuilt.

To write the index, `buckets` assigns properties to buckets, `entries` extracts a record's values, and `index` stores
them. To search, `parameters` parses a request into `constraints`, `matching` finds the records that meet each one,
and `results` combines and orders them. `labels` and `tree` serve look-up and browsing.
"""
