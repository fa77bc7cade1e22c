"""Results that every visitor may share, bounded by their size in memory."""

import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")

# What an entry costs beside its pickled size. It also bounds the number of tiny entries.
_ENTRY_BYTES = 1024


def _size_of(value: object) -> int:
    """Measure `value` by pickling it, without copying its arrays."""
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return _ENTRY_BYTES + len(rest) + sum(memoryview(buffer).nbytes for buffer in buffers)


class Cache:
    """A thread-safe store that forgets the least recently used entries past `max_bytes`.

    Values must be picklable, and nobody may change them: other visitors hold the same objects.
    """

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._computing: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(self, key: Hashable) -> Any:
        """Return what is stored under `key`, or None."""
        with self._changed:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: object) -> None:
        """Store `value`, unless it alone is larger than the cache."""
        size = _size_of(value)
        with self._changed:
            self.bytes -= self._entries.pop(key, (None, 0))[1]
            if size > self.max_bytes:
                return
            self._entries[key] = value, size
            self.bytes += size
            while self.bytes > self.max_bytes:
                self.bytes -= self._entries.popitem(last=False)[1][1]

    def fetch(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Return the value of `key`, computing it once however many threads ask together."""
        with self._changed:
            self._changed.wait_for(lambda: key not in self._computing)
            if key in self._entries:
                return self.get(key)
            self._computing.add(key)
        try:
            value = compute()
            self.put(key, value)
            return value
        finally:
            with self._changed:
                self._computing.discard(key)
                self._changed.notify_all()


CACHE = Cache(max_bytes=256 * 2**20)
