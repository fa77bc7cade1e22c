"""What the app accepts from one visitor. The library's own limits are wider."""

from baryflow.io import Limits

APP_LIMITS = Limits(
    file_bytes=30_000_000,
    unpacked_bytes=100_000_000,
    pixels=65_000_000,
    cells=3_000_000,
    columns=20_000,
    points=200_000,
    measures=200,
    dimension=1_000,
)

# Uploaded files are kept, so that they can be read again with corrections.
KEPT_BYTES = 2 * APP_LIMITS.file_bytes
LONGEST_NAME = 120
