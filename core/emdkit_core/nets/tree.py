"""The shape of a net: a tree of sections, seen from one of its terminals."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from attrs import evolve, frozen

from emdkit_core.disjoint_sets import DisjointSets
from emdkit_core.model.bodies import Branch, Section
from emdkit_core.model.module import Model
from emdkit_core.model.terminals import Terminal
from emdkit_core.nets.graph import (
    COUPLING,
    SERIES_CAPACITOR,
    SOURCE,
    Device,
    Graph,
    Link,
    Node,
    OwnedSection,
    item_owner,
)

Item = Section | Device | Terminal | Branch


@frozen
class Tree:
    """A net in the order of an EBD path, from one terminal. Ground and rails end a branch."""

    items: tuple[Item, ...]
    omitted: tuple[str, ...]
    """What the net has that a tree of sections cannot show, such as coupling or a loop."""


def not_drawn(omitted: Iterable[str]) -> list[str]:
    """What a drawing of a tree lacks. Unlike an EBD path, it can show capacitors and sources."""
    return [each for each in omitted if not each.startswith((SERIES_CAPACITOR, SOURCE))]


class _Visit(NamedTuple):
    """A node that the walk still has to expand."""

    node: Node


class _Walk(NamedTuple):
    """The progress of one walk over a net."""

    root: Node
    seen: set[Node]
    crossed: set[int]
    omitted: list[str]


class Topology:
    """The nets of one model, indexed by node so that each can be walked as a tree."""

    def __init__(self, model: Model) -> None:
        graph = Graph(model)
        self.returns = graph.returns
        """The numbers of the terminals that lines and capacitors return their current to."""
        self._find = find = graph.shorted.find
        self._walked: set[int] = set()
        self._links = [e._replace(near=find(e.near), far=find(e.far)) for e in graph.links]
        self._taps: dict[Node, list[Terminal]] = defaultdict(list)
        for node, terminal in graph.terminals.items():
            self._taps[find(node)].append(terminal)
        self._shunts: dict[Node, list[Section]] = defaultdict(list)
        for node, section in graph.shunts:
            self._add_shunt(find(node), section)
        self._omitted: dict[Node, list[str]] = defaultdict(list)
        for node, remark in graph.omitted:
            self._omitted[find(node)].append(remark)
        self._links_at: dict[Node, list[int]] = defaultdict(list)
        self._index_links()

    def _add_shunt(self, node: Node, section: Section) -> None:
        """A coupled package has a capacitor to each of its rails. They are shown as their sum."""
        shunts = self._shunts[node]
        last = shunts[-1] if shunts else None
        owner = item_owner(section)
        if isinstance(last, OwnedSection) and last.owner == owner:
            shunts[-1] = evolve(last, capacitance=last.capacitance + section.capacitance)
        else:
            shunts.append(section)

    def _index_links(self) -> None:
        # A capacitor between two pieces that each reach two terminals couples them.
        # Any other capacitor is in series, and the net continues through it.
        pieces = DisjointSets[Node]()
        for link in self._links:
            if not link.is_capacitor:
                pieces.join(link.near, link.far)
        reach = Counter[Node]()
        for node, taps in self._taps.items():
            reach[pieces.find(node)] += len(taps)
        for index, link in enumerate(self._links):
            ends = {link.near, link.far}
            couples = link.couples
            if couples is None:
                couples = link.is_capacitor and all(reach[pieces.find(node)] > 1 for node in ends)
            for node in ends:
                if link.is_capacitor:
                    self._omitted[node].append(COUPLING if couples else SERIES_CAPACITOR)
                if not couples:
                    self._links_at[node].append(index)

    def tree(self, start: Terminal) -> Tree:
        """The net of a terminal."""
        root = self._find(start.number)
        walk = _Walk(root, seen={root}, crossed=set(), omitted=[])
        items: list[Item] = [start]
        pending: list[Item | _Visit] = [_Visit(root)]
        while pending:
            entry = pending.pop()
            if isinstance(entry, _Visit):
                pending += reversed(self._expand(entry.node, walk))
            elif entry != start:
                items.append(entry)
        self._walked |= walk.crossed
        return Tree(tuple(items), tuple(dict.fromkeys(walk.omitted)))

    def _expand(self, node: Node, walk: _Walk) -> list[Item | _Visit]:
        """What is attached to a node, followed by the branches that leave it."""
        taps = self._taps.get(node, [])
        # Node 0, which has number 0, is shown only if no real terminal is there.
        entries: list[Item | _Visit] = [tap for tap in taps if tap.number or len(taps) == 1]
        if node != walk.root and self._is_plane(node):
            if self._is_path_end(node):
                entries += self._shunts.get(node, ())
            return entries
        entries += self._shunts.get(node, ())
        walk.omitted.extend(self._omitted.get(node, ()))
        new_links = [index for index in self._links_at.get(node, ()) if index not in walk.crossed]
        walk.crossed.update(new_links)
        for index in new_links:
            branch = self._cross(self._links[index], node, walk)
            # The last branch is the trunk, so a long bus nests no deeper than its stubs.
            entries += branch if index == new_links[-1] else [Branch.FORK, *branch, Branch.END]
        return entries

    def _cross(self, link: Link, node: Node, walk: _Walk) -> list[Item | _Visit]:
        """The branch that leaves `node` over `link`."""
        other = link.far if link.near == node else link.near
        branch = [] if link.item is None else [link.item]
        if other in walk.seen and (other == walk.root or not self._is_plane(other)):
            walk.omitted.append("a loop")
            return [*branch, Device("back to an earlier point")]
        walk.seen.add(other)
        return [*branch, _Visit(other)]

    def has_power_network(self) -> bool:
        """Whether anything is connected to the rails that the trees so far did not include."""
        for node in filter(self._is_plane, self._taps):
            has_own_shunts = node in self._shunts and not self._is_path_end(node)
            if has_own_shunts or sum(tap.is_rail for tap in self._taps[node]) > 1:
                return True
        return len(self._walked) < len(self._links)

    def _is_path_end(self, plane: Node) -> bool:
        """Whether only one branch reaches a plane, so that its capacitors belong to that branch."""
        return len(self._links_at.get(plane, ())) == 1

    def _is_plane(self, node: Node) -> bool:
        return node in self._taps and not any(tap.is_io for tap in self._taps[node])
