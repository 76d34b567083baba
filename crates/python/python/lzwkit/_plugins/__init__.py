"""Our codec in place of another library's. Each module here knows one library."""

import contextlib
import importlib
import threading
from collections.abc import Iterator
from typing import Literal, TypeAlias

from .seam import Plugin, Seam

Library: TypeAlias = Literal["tifffile", "pypdf", "pdfminer"]

_LIBRARIES = ("tifffile", "pypdf", "pdfminer")
_lock = threading.Lock()
_plugged: dict[str, list[Seam]] = {}


class PluginError(RuntimeError):
    """The library is not built as the plug-in expects. It has been left as it was."""

    __module__ = "lzwkit"


def plug_into(library: Library) -> contextlib.AbstractContextManager[None]:
    """Makes "tifffile", "pypdf" or "pdfminer" use our LZW codec, in this whole process.

    It holds from this call until `unplug`, or as `with plug_into(...):` until the block ends.
    Plugging in twice changes nothing, and neither does the end of that second block.

    Raises:
        ImportError: The library is not installed.
        PluginError: This version of it has changed where the plug-in attaches.
    """
    _check(library)
    version = getattr(importlib.import_module(library), "__version__", "")
    plugin: Plugin = importlib.import_module(f"{__name__}.{library}")
    with _lock:
        if library in _plugged:
            return contextlib.nullcontext()
        try:
            _plugged[library] = _attach(plugin)
        except Exception as cause:
            raise PluginError(
                f"{library} {version} has changed where lzwkit plugs in ({cause}); "
                f"the versions tested are {plugin.TESTED}"
            ) from cause
    return _Plugged(library)


def unplug(library: Library) -> None:
    """Gives the library its own codec back. If it has it already, nothing happens."""
    _check(library)
    with _lock:
        for seam in _plugged.pop(library, []):
            seam.put(seam.theirs)


class _Plugged(contextlib.AbstractContextManager[None]):
    def __init__(self, library: Library) -> None:
        self.library: Library = library

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        unplug(self.library)


def _check(library: str) -> None:
    if library not in _LIBRARIES:
        raise ValueError(f"{library!r} is not one of {', '.join(_LIBRARIES)}")


def _attach(plugin: Plugin) -> list[Seam]:
    """A name may outlive its use, so the library must be seen to call every seam."""
    seams = plugin.seams()
    with _watching(seams) as unused:
        plugin.try_out()
    if unused:
        raise LookupError(f"it no longer calls {unused[0].name}")
    for seam in seams:
        seam.put(seam.ours)
    return seams


@contextlib.contextmanager
def _watching(seams: list[Seam]) -> Iterator[list[Seam]]:
    """Plugs in for a while, and gives the seams that have not been called yet."""
    unused = list(seams)

    def watch(seam: Seam) -> None:
        def spy(*arguments: object, **keywords: object) -> object:
            unused[:] = [other for other in unused if other is not seam]
            return seam.ours(*arguments, **keywords)

        seam.put(spy)

    try:
        for seam in seams:
            watch(seam)
        yield unused
    finally:
        for seam in seams:
            seam.put(seam.theirs)
