"""A drop zone whose limits are enforced on the server, before the bytes arrive."""

import base64
from collections.abc import Callable
from typing import Any

from baryflow.errors import InputError
from baryflow_app.toolkit.element import Element


class Upload(Element):
    """Passes the chosen files to `on_files` as (name, content) pairs.

    At most `max_files` files and `max_bytes` in all are taken at once. A refusal, and any
    `InputError` from `on_files`, goes to `on_error`.
    """

    def __init__(
        self,
        label: str,
        help: str,
        on_files: Callable[[list[tuple[str, bytes]]], object],
        on_error: Callable[[str], object],
        *,
        max_bytes: int,
        max_files: int = 1,
        accept: str | None = None,
    ) -> None:
        props = {"label": label, "help": help, "accept": accept, "multiple": max_files > 1}
        super().__init__("upload", (), self._answer, **props)
        self._on_files, self._on_error = on_files, on_error
        self._max_bytes, self._max_files = max_bytes, max_files
        self._files: list[tuple[str, bytearray]] = []

    def _answer(self, message: dict[str, Any]) -> None:
        accepted = False
        try:
            self._take(message)
            accepted = True
        except InputError as error:
            self._files = []
            self._on_error(str(error))
        finally:
            self.send(accepted=accepted)

    def _take(self, message: dict[str, Any]) -> None:
        if "files" in message:
            files = message["files"]
            if len(files) > self._max_files:
                raise InputError(
                    f"{len(files)} files is over the limit of {self._max_files} at once"
                )
            self._files = [(str(file["name"])[:255], bytearray()) for file in files]
            self._check_size(sum(file["size"] for file in files))
        elif "piece" in message:
            # The sizes announced are only the browser's word.
            self._files[message["position"]][1].extend(base64.b64decode(message["piece"]))
            self._check_size(sum(len(content) for _, content in self._files))
        else:
            files, self._files = self._files, []
            self._on_files([(name, bytes(content)) for name, content in files])

    def _check_size(self, size: int) -> None:
        if size > self._max_bytes:
            what = self._files[0][0] if len(self._files) == 1 else f"{len(self._files)} files"
            limit = f"{self._max_bytes / 1e6:.3g} MB"
            raise InputError(f"{what}: {size / 1e6:.1f} MB is over the upload limit of {limit}")
