"""Education standards (ASN, CASE) and outlines of standards or concepts that were typed in a spreadsheet."""
