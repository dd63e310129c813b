"""The values of an answer's variables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, ValuesView
from typing import Any


class Values(Mapping[str, Any]):
    """`Answer.values`: a mapping that cannot be changed, and that can be called as a mapping's method is."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __reversed__(self) -> Iterator[str]:
        return reversed(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __call__(self) -> ValuesView[Any]:
        return self._values.values()

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self._values, **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self._values}

    def __repr__(self) -> str:
        return repr(self._values)

    def copy(self) -> dict[str, Any]:
        return dict(self._values)
