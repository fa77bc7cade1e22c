"""A few small pictures. data/LICENSES.md has their credits and licences."""

from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Photo:
    """`subject` is the (left, top, right, bottom) of the pixels that hold what it shows."""

    name: str
    title: str
    credit: str
    subject: tuple[int, int, int, int]
    coloured: bool = True

    def read(self) -> bytes:
        """The content of its WebP file."""
        return (files("baryflow_datasets") / "data" / "photos" / f"{self.name}.webp").read_bytes()


# People come last, since the first pictures that are not chosen stand in for missing uploads.
PHOTOS = (
    Photo("butterfly", "Butterfly", "", (0, 0, 400, 400), coloured=False),
    Photo("flower", "Flower", "", (0, 0, 400, 400), coloured=False),
    Photo("shell", "Shell", "", (0, 0, 400, 400), coloured=False),
    Photo("cat", "Cat", "Stefan van der Walt, CC0", (95, 5, 385, 295)),
    Photo("horse", "Horse", "Andreas Preuss, CC0", (0, 0, 400, 400), coloured=False),
    Photo("coffee", "Coffee", "Rachel Michetti, CC0", (85, 0, 485, 400)),
    Photo("rocket", "Rocket", "SpaceX, public domain", (165, 110, 482, 427)),
    Photo("astronaut", "Astronaut", "NASA, public domain", (137, 8, 311, 182)),
    Photo("camera", "Camera", "Lav Varshney, CC0", (55, 45, 385, 375), coloured=False),
)
