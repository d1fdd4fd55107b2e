"""Find the rows that other rows name by id, code or label, and turn those names into parents and links."""

import re
from typing import NamedTuple

from converters.formats.standards import outline
from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import LINK_PROPERTIES
from converters.job import Job
from converters.problems import Place, Unread, warning
from converters.rdf.namespaces import DC, SKOS
from converters.rdf.terms import literal, parse_link
from converters.record import name_hash

# A name is looked for among these, and the first that any row has decides.
_NAME_FIELDS = ("labelPath", "id", "code", "prefLabel", "otherId", "otherCode", "otherLabel", "altLabel")
_MAPPING_FIELDS = ("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
# These name a statement of another document, which the site links by its code whenever that is loaded.
_FIELDS_TO_OTHER_DATASETS = ("derivedFrom", "alignTo")
_NOTHING = re.compile(r"(?i)n/a|none|[-–—]+")
# Databases give a row at the top one of these as its parent.
_NO_PARENT = ("0", "0.0", "-1", "-1.0", "root", "top")
_WHOLE_NUMBER = re.compile(r"\d+\.0")
_LOOKS_LIKE_A_LINK = re.compile(r"(?i)[a-z][\w.-]*:\S+|www\.\S+")


class _Link(NamedTuple):
    node: Node
    field: str
    name: str
    place: Place
    language: str


class Links:
    """Collect the names of rows and the links between them, and settle the links once every row is known."""

    def __init__(self, job: Job) -> None:
        self._job = job
        # A label can stand for several rows, so each field and text has its nodes by id.
        self._nodes_by_name: dict[tuple[str, str], dict[str, Node]] = {}
        self._links: list[_Link] = []
        # The children that each row lists, in its order.
        self.children: dict[str, list[str]] = {}

    def add_name(self, field: str, text: str, node: Node) -> None:
        """Let other rows find a node by its text in this field."""
        self._nodes_by_name.setdefault((field, text), {}).setdefault(node.id, node)
        if field == "prefLabel":
            self._nodes_by_name.setdefault(("folded", text.casefold()), {}).setdefault(node.id, node)

    def named(self, field: str, text: str) -> list[Node]:
        """Return the nodes that have this text in this field."""
        return list(self._nodes_by_name.get((field, text), {}).values())

    def find(self, name: str, language: str = "") -> list[Node]:
        """Return the nodes that a name may stand for. A label in `language` comes before the same word in another."""
        for field in _NAME_FIELDS:
            if nodes := self.named(field, name):
                return (field == "prefLabel" and self.named(f"prefLabel@{language}", name)) or nodes
        # Some programs write whole numbers as 12.0 in a column that has empty cells.
        if _WHOLE_NUMBER.fullmatch(name):
            return self.find(name.removesuffix(".0"))
        return self.named("folded", name.casefold())

    def add_link(self, node: Node, field: str, name: str, place: Place, language: str = "") -> None:
        """Note a link, to be settled later."""
        self._links.append(_Link(node, field, name, place, language))

    def settle(self, scheme_ids: set[str]) -> None:
        """Give the nodes their parents, documents and links. `scheme_ids` are the source's names for the dataset."""
        for link in self._links:
            if link.name in scheme_ids and link.field in ("parent", "topOf", "inScheme", "isPartOf"):
                continue
            for name in self.split(link.name):
                # A mapping leads out of the sheet, so a label there is not one of the sheet's own.
                if link.field in _MAPPING_FIELDS:
                    targets = self.named("id", name) or self.named("code", name)
                else:
                    targets = self.find(name, link.language)
                if len(targets) == 1:
                    self._link_to_row(link, targets[0])
                else:
                    self._link_to_name(link._replace(name=name), len(targets))

    def split(self, name: str) -> list[str]:
        """Return the names in a list like "c1, c2" if each is a row's and the whole is not, or else the name alone."""
        if not self.find(name):
            for parts in ([part.strip() for part in name.split(",") if part.strip()], name.split()):
                is_list = "," in name or all(self.named("id", part) or self.named("code", part) for part in parts)
                if len(parts) > 1 and is_list and all(map(self.find, parts)):
                    return parts
        return [name]

    def _link_to_row(self, link: _Link, target: Node) -> None:
        node = link.node
        if target is node and link.field in ("parent", "child"):
            # Some databases mark a row at the top in this way.
            column = Place(link.place.file, f"the {link.field} column")
            self._job.report.add(Unread(column, 1, "it names the row itself", on_purpose=link.field == "parent"))
        elif link.field in ("topOf", "inScheme", "isPartOf") and target.is_document and not node.is_document:
            node.document = target.id
            if link.field == "topOf":
                node.add_parent(target.id)
        elif link.field in ("parent", "topOf"):
            node.add_parent(target.id)
        elif link.field == "memberOf":
            target.links.append((SKOS.member, node.id))
        elif link.field == "child" and node.is_collection:
            node.links.append((SKOS.member, target.id))
        elif link.field == "child":
            target.add_parent(node.id)
            self.children.setdefault(node.id, []).append(target.id)
        else:
            node.links.append((LINK_PROPERTIES.get(link.field, SKOS.inScheme), target.id))

    def _link_to_name(self, link: _Link, row_count: int) -> None:
        """Link to something that is not one row of the sheets, and warn unless it is an address or is on the site."""
        node, field, name, place, _ = link
        column = Place(place.file, f"the {field} column")
        if _NOTHING.fullmatch(name) or (field == "parent" and not row_count and name.casefold() in _NO_PARENT):
            self._job.report.add(Unread(column, 1, "it says that there is no link", on_purpose=True))
            return
        if field in ("topOf", "inScheme", "memberOf"):
            self._job.report.add(Unread(column, 1, "no row describes the scheme or collection that it names"))
            return
        if parse_link(name) and len(name.split()) > 1:
            self._warn(link, "an address with a space in it", "Put nothing but the address in the cell.")
            node.values.append((DC.relation, literal(name)))
            return
        if row_count:
            self._warn(link, f"the label of {row_count} rows", "Use the id of the row that is meant.")
        elif not parse_link(name) and not self._is_on_site(name):
            if field in _MAPPING_FIELDS or _LOOKS_LIKE_A_LINK.fullmatch(name):
                self._warn(link, "not a link", "Write it in full from http, or declare its prefix in a PREFIX row.")
            elif field not in _FIELDS_TO_OTHER_DATASETS:
                self._warn(link, "not in this dataset", "Use the id of the row that is meant.")
        if field == "parent":
            node.add_parent(name)
        else:
            node.links.append((LINK_PROPERTIES.get(field, SKOS.narrower), name))

    def _warn(self, link: _Link, reason: str, advice: str) -> None:
        proviso = "" if link.field in ("parent", "child") or " " in link.name else " unless the site has it as a code"
        message = f"“{link.name}” is {reason}, so it is kept as text{proviso}. {advice}"
        self._job.report.add(warning(link.place, message, "Links that the sheet does not settle", link.node.id))

    def _is_on_site(self, name: str) -> bool:
        """Return whether a record that is already on the site has this name."""
        candidates = outline.target_names(self._job.moved_uris.in_uri(name), self._job.dataset_uri)
        return any(self._job.minter.find_kept_records(name_hash(candidate)) for candidate in candidates)
