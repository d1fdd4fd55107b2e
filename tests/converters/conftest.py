from itertools import count

import pytest
import rdflib

import converters

BASE = "https://id.example.org/d/"


class Converter:
    """Converts a path, or the content of a file, through the Python API."""

    def __init__(self, folder):
        self.folder, self._numbers = folder, count()

    def file(self, content, name=None):
        path = self.folder / (name or f"source-{next(self._numbers)}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def __call__(self, *sources, **options):
        self.report = converters.Report()
        return converters.to_graph(self._paths(sources), BASE, report=self.report, **options)

    def records(self, *sources, **options):
        self.report = converters.Report()
        found = converters.convert(self._paths(sources), BASE, report=self.report, **options)
        return {record.address.removeprefix(BASE): record for record in found if not record.derived}

    def error(self, *sources, **options):
        with pytest.raises(converters.Error) as raised:
            self(*sources, **options)
        return str(raised.value)

    @property
    def said(self):
        return "\n".join(map(str, self.report.problems))

    @staticmethod
    def uri(path):
        return rdflib.URIRef(BASE + path)

    def _paths(self, sources):
        return [self.file(each) if isinstance(each, bytes) or "\n" in str(each) else each for each in sources]


@pytest.fixture
def convert(tmp_path):
    return Converter(tmp_path)
