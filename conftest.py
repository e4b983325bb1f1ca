"""numba's cache misses edits to a kernel that another file calls, so tests key the cache on all kernel sources."""

import hashlib
import os
from pathlib import Path

_ROOT = Path(__file__).parent
_SOURCES = sorted(file for package in ("heuristics", "nwexact") for file in (_ROOT / package).rglob("*.py"))
_KERNELS = b"".join(text for text in map(Path.read_bytes, _SOURCES) if b"kernel" in text)
os.environ["NUMBA_CACHE_DIR"] = str(_ROOT / ".numba_cache" / hashlib.sha256(_KERNELS).hexdigest()[:12])
