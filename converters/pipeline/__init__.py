"""Run the steps of a conversion: detect the format, spool the records, mint their ids and resolve their references."""
