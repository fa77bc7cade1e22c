"""Rebuild the bundled pictures from scikit-image's. datasets/README.md has the command."""

from pathlib import Path

from PIL import Image, ImageOps
from skimage import data

TARGET = Path(__file__).resolve().parents[1] / "baryflow_datasets" / "data" / "photos"
# Our name, then scikit-image's and the words in which its documentation gives the licence.
SOURCES = {
    "astronaut": ("astronaut", "released into the public domain"),
    "camera": ("camera", "CC0 by the photographer (Lav Varshney)"),
    "cat": ("chelsea", "CC0 by the photographer (Stefan van der Walt)"),
    "coffee": ("coffee", "CC0 by the photographer (Rachel Michetti)"),
    "horse": ("horse", "CC0 given by owner (Andreas Preuss (marauder))"),
    "rocket": ("rocket", "released in the public domain"),
}


def main() -> None:
    TARGET.mkdir(exist_ok=True)
    for name, (source, licence) in SOURCES.items():
        load = getattr(data, source)
        if licence not in " ".join(load.__doc__.split()):
            raise SystemExit(f"scikit-image no longer says of {source}: {licence}")
        image = Image.fromarray(load()).convert("RGB")
        if name == "horse":
            image = ImageOps.pad(image, (image.width, image.width), color="white")
        # Without loss, since recolouring would magnify a codec's blocks.
        path = TARGET / f"{name}.webp"
        image.save(path, lossless=True, quality=100)
        print(f"{path}: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
