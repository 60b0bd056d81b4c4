"""Save the small pictures that are committed with the documentation."""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image, ImageOps

ROOT = Path(__file__).parents[2]
PICTURES = ROOT / "docs" / "pictures"
_WIDEST = 1000  # pixels
_BROWSER_FLAGS = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update"


def save(picture: Figure | Image.Image | str, name: str, longest: int = _WIDEST) -> str:
    """Save a figure, an image or an image file with a small palette, and return its path from `docs/`."""
    if isinstance(picture, Figure):
        picture.savefig(buffer := io.BytesIO(), format="png", dpi=100)
        picture = Image.open(buffer)
    image = (Image.open(picture) if isinstance(picture, str) else picture).convert("RGB")
    image.thumbnail((longest, longest), Image.Resampling.LANCZOS)
    path = PICTURES / f"{name}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    return f"pictures/{name}.png"


def screenshot(page: str | Path, height: int = 950) -> Image.Image:
    """Return a picture of a local HTML file, as Chromium draws it."""
    if not (chromium := shutil.which("chromium")):
        raise SystemExit("The pictures of web pages need chromium on PATH.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        flags = [*_BROWSER_FLAGS.split(), f"--user-data-dir={folder}", f"--screenshot={folder}/page.png"]
        flags += [f"--window-size=1200,{height}", "--hide-scrollbars", "--virtual-time-budget=5000"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium does not start as root without this
        subprocess.run([chromium, *flags, Path(page).resolve().as_uri()], check=True, capture_output=True, timeout=120)
        image = Image.open(f"{folder}/page.png").convert("RGB")
    return image.crop(ImageOps.invert(image).getbbox())  # without the white around the page's content
