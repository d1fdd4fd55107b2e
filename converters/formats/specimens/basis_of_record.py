"""Find the RDF class that a basisOfRecord value names."""

from converters.rdf.namespaces import DCMITYPE, DSW, DWC
from converters.tables.table import normalise_heading

STANDARD_VALUES = (
    "PreservedSpecimen",
    "FossilSpecimen",
    "LivingSpecimen",
    "MaterialSample",
    "MaterialEntity",
    "HumanObservation",
    "MachineObservation",
    "MaterialCitation",
)
_CLASSES = {
    **{normalise_heading(name): DWC[name] for name in STANDARD_VALUES},
    "stillimage": DCMITYPE.StillImage,
    "movingimage": DCMITYPE.MovingImage,
    "sound": DCMITYPE.Sound,
    "specimen": DWC.PreservedSpecimen,
    "herbariumspecimen": DWC.PreservedSpecimen,
    "herbariumsheet": DWC.PreservedSpecimen,
    "voucher": DWC.PreservedSpecimen,
    "fossil": DWC.FossilSpecimen,
    "literature": DWC.MaterialCitation,
    # These values say that there is evidence of some kind, but no more.
    "observation": DSW.Token,
    "occurrence": DSW.Token,
    "unknown": DSW.Token,
}


def class_for(basis: str) -> str | None:
    """Return the class for a value, which may be a name, a prefixed name or a URI. Return None if it is unknown.

    A row without a value is taken to be a preserved specimen.
    """
    if not basis:
        return DWC.PreservedSpecimen
    last_segment = basis.rpartition("/")[2]
    name = last_segment.rpartition(":")[2]
    return _CLASSES.get(normalise_heading(name))
