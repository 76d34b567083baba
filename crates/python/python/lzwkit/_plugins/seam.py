"""A place where a library looks up a function, and what a plug-in must offer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

Function: TypeAlias = Callable[..., Any]


@dataclass(frozen=True)
class Seam:
    name: str
    theirs: Function | None
    ours: Function
    put: Callable[[Function | None], None]

    @classmethod
    def attribute(cls, owner: Any, name: str, ours: Function) -> "Seam":
        def put(function: Function | None) -> None:
            setattr(owner, name, function)

        return cls(f"{owner.__name__}.{name}", getattr(owner, name), ours, put)

    @classmethod
    def entry(cls, name: str, table: dict[int, Function], key: int, ours: Function) -> "Seam":
        def put(function: Function | None) -> None:
            if function is None:
                table.pop(key, None)
            else:
                table[key] = function

        return cls(f"{name}[{key}]", table.get(key), ours, put)


class Plugin(Protocol):
    TESTED: str

    def seams(self) -> list[Seam]: ...

    def try_out(self) -> None:
        """Has the library use every seam, through its own interface, and checks what it gives."""
