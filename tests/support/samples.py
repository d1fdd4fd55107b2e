"""Small invented sources, written with other libraries than the ones that read them."""

import io
import zipfile

import pymarc

PREFIXES = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix dcterms: <http://purl.org/dc/terms/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix asn: <http://purl.org/ASN/schema/core/> . @prefix gemq: <http://purl.org/gem/qualifiers/> .
"""


def marc(*fields, kind="z", status="n"):
    """Each field is like "150 $aDrama", "100 1 $aName" or "001 n123"."""
    record = pymarc.Record(leader=f"00000{status}{kind}  a2200000n  4500")
    for line in fields:
        head, *subfields = line[4:].split("$")
        if line.startswith("00"):
            record.add_field(pymarc.Field(line[:3], data=head))
        else:
            record.add_field(
                pymarc.Field(
                    line[:3], list(head.ljust(2)[:2]), [pymarc.Subfield(each[0], each[1:]) for each in subfields]
                )
            )
    return record


def heading(number, text, *fields, status="n"):
    return marc(f"010 $a{number}", f"150 $a{text}", *fields, status=status)


def book(number, title, *fields):
    return marc(f"001 {number}", f"245 10$a{title}", *fields, kind="a")


def marcxml(*records):
    body = b"\n".join(map(pymarc.record_to_xml, records))
    return b'<?xml version="1.0"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n' + body + b"\n</collection>\n"


def turtle(body, namespace="http://example.org/v/"):
    return f"{PREFIXES}@prefix : <{namespace}> .\n{body}"


def concepts(*names, namespace="http://example.org/v/", **more):
    """A concept for each name, labelled with it. A keyword gives more Turtle about that one."""
    lines = [
        f':{name} a skos:Concept ; skos:prefLabel "{name}"@en ; {more.get(name, "")} .'
        for name in dict.fromkeys([*names, *more])
    ]
    return turtle("\n".join(lines), namespace)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(hidden=(), **sheets):
    import openpyxl

    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name.replace("_", " "))
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    made.save(buffer)
    return buffer.getvalue()
