"""Convert each source format to records, with one package for each family of formats.

A package exports one or more `SourceFormat` objects (see `source_format.py`), and `converters/source_formats.py`
lists them.
"""
