"""Make a figure's PNG smaller with no visible loss."""

import io

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

EXACT_COLOURS = 32
# Largest and root-mean-square distance a pixel may move, in 8-bit RGB.
MAX_ERROR, MAX_RMS_ERROR = 32, 3


def with_palette(image: Image.Image) -> Image.Image | None:
    """The RGB image in 256 colours, or None if that would show."""
    pixels = np.asarray(image).reshape(-1, 3)
    _, first, inverse, counts = np.unique(
        pixels @ [65536, 256, 1], return_index=True, return_inverse=True, return_counts=True
    )
    palette = colours = pixels[first]
    if len(colours) > 256:
        # Backgrounds and lines keep their exact colour; the rest covers even a lone marker's.
        common = colours[np.argsort(-counts, kind="stable")[:EXACT_COLOURS]]
        cover = image.quantize(256 - EXACT_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette()
        palette = np.vstack([common, np.array(cover, np.uint8).reshape(-1, 3)])[:256]
    error, nearest = KDTree(palette).query(colours)
    if error.max() > MAX_ERROR or np.average(error**2, weights=counts) > MAX_RMS_ERROR**2:
        return None
    result = Image.frombytes("P", image.size, nearest.astype(np.uint8)[inverse].tobytes())
    result.putpalette(palette.tobytes())
    return result


def shrink_png(png: bytes) -> bytes:
    """The same picture without its metadata, and with a palette where one will do."""
    image = Image.open(io.BytesIO(png)).convert("RGBA")
    if np.asarray(image)[..., 3].min() == 255:
        image = image.convert("RGB")
        image = with_palette(image) or image
    buffer = io.BytesIO()
    image.save(buffer, "PNG", optimize=True)
    return min(buffer.getvalue(), png, key=len)
