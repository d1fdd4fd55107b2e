"""Read tables in one way for every format: what a cell shows, what a heading means, and which tables join.

`reader.py` finds the header and the cells of a text file or a workbook. `sheet.py` gives each column a meaning from a
format's `Headings` or from a mapping file, and reports the cells that nothing reads.
"""
