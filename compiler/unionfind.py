"""Disjoint sets."""

from collections.abc import Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item", bound=Hashable)


class UnionFind(Generic[Item]):
    """Each item starts in a set of its own."""

    def __init__(self) -> None:
        self._parent: dict[Item, Item] = {}

    def find(self, item: Item) -> Item:
        parent = self._parent
        while item in parent:
            parent[item] = grandparent = parent.get(parent[item], parent[item])
            item = grandparent
        return item

    def union(self, kept: Item, absorbed: Item) -> None:
        kept, absorbed = self.find(kept), self.find(absorbed)
        if kept != absorbed:
            self._parent[absorbed] = kept
