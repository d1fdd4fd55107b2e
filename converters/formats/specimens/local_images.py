"""Copy local image files into a site, in the sizes that it serves and without their metadata."""

import hashlib
import io
import struct
import warnings
from pathlib import Path
from typing import NamedTuple

from converters.formats.specimens.vocabulary import SIZES
from converters.formats.specimens.working_row import Values

# The longer side of each size, in pixels, follows Baskauf's GUID guide. The best quality keeps the original's size.
# The largest comes first, because each size is scaled down from the one before.
_LONGER_SIDES = {"gq": 1024, "lq": 480, "tn": 100}
_MAX_PIXELS = 250_000_000
_FULL_SIZE_QUALITY = 95
_SCALED_QUALITY = 85
_NAME_LENGTH = 24
# Dividing by this number takes a level of 16 bits to one of 8 bits.
_LEVELS_16_TO_8 = 257

_EXIF_ORIENTATION = 0x0112
_UPRIGHT = 1

# A JPEG segment starts with 0xFF and a marker, which is followed by the length of the rest in two bytes.
_MARKER_SIZE = 2
_FILL_BYTE = 0xFF
_APP0_JFIF = 0xE0
_APP14_ADOBE = 0xEE
_START_OF_SCAN = b"\xda"
_END_OF_IMAGE = b"\xff\xd9"
_SEGMENT_HEADER = struct.Struct(">xBH")


class ImageStore(NamedTuple):
    """Write a load's images to `new_folder`, unless an earlier load has left them in `kept_folder`."""

    base_url: str
    new_folder: Path
    kept_folder: Path

    def copy(self, file: Path, record_key: str) -> Values:
        """Store an image in every size, and return the terms that give their URLs and dimensions.

        Raise ValueError if the file is not a usable image. The names of the copies depend on the record, so that
        purging a record erases only its own copies.
        """
        from PIL import Image

        Image.MAX_IMAGE_PIXELS = _MAX_PIXELS
        try:
            data = file.read_bytes()
            stem = hashlib.sha256(record_key.encode() + data).hexdigest()[:_NAME_LENGTH]
            if not (self.kept_folder / f"{stem}-bq.jpg").exists():
                self._write_sizes(data, stem)
        except (Image.DecompressionBombError, Image.DecompressionBombWarning):
            raise ValueError(f"it has over {_MAX_PIXELS:,} pixels") from None
        except (OSError, SyntaxError, struct.error) as error:
            # A system error that is not about this file, such as a full disk, must stop the load.
            if getattr(error, "errno", None) and getattr(error, "filename", None) != str(file):
                raise
            raise ValueError("it cannot be read as an image") from None

        values = {"identifier": file.name}
        for size, term_prefix in SIZES.items():
            name = f"{stem}-{size}.jpg"
            folder = self.kept_folder if (self.kept_folder / name).exists() else self.new_folder
            with Image.open(folder / name) as image:
                values[f"{term_prefix}AccessURI"] = self.base_url + name
                values[f"{term_prefix}Width"] = str(image.width)
                values[f"{term_prefix}Height"] = str(image.height)
        return values

    def _write_sizes(self, data: bytes, stem: str) -> None:
        """Write an upright JPEG without metadata for each size."""
        from PIL import Image, ImageOps

        self.new_folder.mkdir(parents=True, exist_ok=True)
        with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
            original = Image.open(io.BytesIO(data))
            upright = ImageOps.exif_transpose(original)
            if upright.mode.startswith("I"):
                # Sixteen bits of grey would otherwise be clipped to white.
                upright = upright.convert("I").point(lambda level: level / _LEVELS_16_TO_8)
            upright = upright.convert("RGB")
        upright.info = {}

        full_size_file = self.new_folder / f"{stem}-bq.jpg"
        if original.format == "JPEG" and original.getexif().get(_EXIF_ORIENTATION, _UPRIGHT) == _UPRIGHT:
            full_size_file.write_bytes(_without_metadata(data))
        else:
            upright.save(full_size_file, quality=_FULL_SIZE_QUALITY)
        for size, pixels in _LONGER_SIDES.items():
            upright.thumbnail((pixels, pixels))
            upright.save(self.new_folder / f"{stem}-{size}.jpg", quality=_SCALED_QUALITY)


def _without_metadata(jpeg: bytes) -> bytes:
    """Return the JPEG without Exif, XMP, IPTC, comments or anything after its end. It is not compressed again."""
    start_of_image = jpeg[:_MARKER_SIZE]
    kept_segments = [start_of_image]
    position = _MARKER_SIZE
    while jpeg[position + 1 : position + _MARKER_SIZE] != _START_OF_SCAN:
        marker, length = _SEGMENT_HEADER.unpack_from(jpeg, position)
        if marker == _FILL_BYTE:
            position += 1
            continue
        segment = jpeg[position : position + _MARKER_SIZE + length]
        # Metadata is in the markers from APP0 up. Of those, JFIF, Adobe and the colour profile say how to decode
        # the picture, and so they stay.
        is_colour_profile = segment.startswith(b"ICC_PROFILE", _SEGMENT_HEADER.size)
        if marker < _APP0_JFIF or marker in (_APP0_JFIF, _APP14_ADOBE) or is_colour_profile:
            kept_segments.append(segment)
        position += _MARKER_SIZE + length
    scans = jpeg[position:].partition(_END_OF_IMAGE)[0]
    return b"".join(kept_segments) + scans + _END_OF_IMAGE
