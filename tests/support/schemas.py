import pytest
from lxml import etree


@pytest.fixture(scope="session")
def xml_schema(corpus):
    """Official schemas by their namespaces and files. What they import is read from beside them."""

    class Beside(etree.Resolver):
        def resolve(self, url, public_id, context):
            return self.resolve_filename(str(next((corpus / "schemas").rglob(url.rpartition("/")[2]))), context)

    def make(files):
        parser = etree.XMLParser(no_network=True)
        parser.resolvers.add(Beside())
        imports = "".join(f'<import namespace="{space}" schemaLocation="{name}"/>' for space, name in files.items())
        return etree.XMLSchema(
            etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>', parser)
        )

    return make
