"""A network in loop space.

A tree of pipes carries every demand from a source. Any flow added round a loop, or along a path
between two sources, leaves continuity intact. So those flows are the only unknowns.
"""

from bisect import bisect
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import linalg, sparse

from breaklab._checks import BoolArray, FloatArray
from breaklab._errors import InputError
from breaklab.hydraulics._network import HAIR, Network, listed
from breaklab.hydraulics._solution_check import State

Loop = dict[int, int]  # pipe → +1 or -1, in order of travel
_Neighbours = list[list[tuple[int, int, int]]]  # for each node: (other node, pipe, sign)
_Came = dict[int, tuple[int, int, int] | None]


# Finding loops takes time as the square of the pipes, and memory as the sum of the tree's routes.
_MOST_PIPES, _MOST_STEPS = 50_000, 5_000_000


class TooLarge(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"This network is too large to solve loop by loop. The limits are {_MOST_PIPES:,} "
            f"pipes, and {_MOST_STEPS:,} on the routes to all the nodes. EPANET can solve it."
        )


def _search(neighbours: _Neighbours, starts: Sequence[int], goal: int = -1) -> _Came:
    """Breadth first. For each node reached: the node, pipe and sign that led to it."""
    came: _Came = dict.fromkeys(starts)
    queue = deque(starts)
    while queue and goal not in came:
        node = queue.popleft()
        for other, pipe, sign in neighbours[node]:
            if other not in came:
                came[other] = node, pipe, sign
                queue.append(other)
    return came


def _way_to(came: _Came, node: int) -> Loop:
    steps = []
    while step := came[node]:
        node, pipe, sign = step
        steps.append((pipe, sign))
    return dict(reversed(steps))


def _matrix(loops: Sequence[Loop], pipes: int) -> sparse.csr_array:
    signs = np.array([sign for loop in loops for sign in loop.values()], dtype=float)
    columns = np.array([pipe for loop in loops for pipe in loop], dtype=np.int64)
    starts = np.cumsum([0, *map(len, loops)])
    return sparse.csr_array((signs, columns, starts), shape=(len(loops), pipes))


class LoopSystem:
    """Over all nodes and pipes. A pipe that is closed or cut off is in no loop and has no flow."""

    def __init__(self, network: Network, loops: Sequence[Mapping[str, int]] | None = None) -> None:
        self.network, self.losses = network, network._losses()
        self.start, self.end = network._ends(network._pipes)
        self.fixed = network._nodes["head"].to_numpy()
        self.demand = network._nodes.demand.to_numpy()
        self.is_source = ~np.isnan(self.fixed)
        nodes, pipes = self.fixed.size, self.start.size

        if pipes > _MOST_PIPES:
            raise TooLarge
        is_open = network._pipes.open.to_numpy()
        # A hair of a pipe loses metres to a rounding error in its flow. So it joins the tree only
        # where nothing else can, and is in no loop but its own.
        self._is_hair = network._pipes.diameter.to_numpy() < HAIR
        tree = self._tree(is_open)
        self.supplied = np.isin(np.arange(nodes), list(tree))
        self.live = is_open & self.supplied[self.start]
        # Row n holds the pipes from its source to node n.
        self.routes = _matrix([_way_to(tree, n) if n in tree else {} for n in range(nodes)], pipes)
        self.source_head = self.fixed.copy()
        for node, step in tree.items():
            if step:
                self.source_head[node] = self.source_head[step[0]]

        self.loops = self._short_loops(tree)
        if loops is not None:
            self.loops = self._checked_loops(loops, needed=len(self.loops))
        self.matrix = _matrix(self.loops, pipes)
        level = np.nan_to_num(self.fixed)
        self.fall: FloatArray = self.matrix @ (level[self.start] - level[self.end])

    def _join(self, neighbours: _Neighbours, pipe: int) -> None:
        start, end = int(self.start[pipe]), int(self.end[pipe])
        neighbours[start].append((end, pipe, 1))
        neighbours[end].append((start, pipe, -1))

    def _tree(self, is_open: BoolArray) -> _Came:
        neighbours: _Neighbours = [[] for _ in self.fixed]
        tree: _Came = dict.fromkeys(np.flatnonzero(self.is_source).tolist())
        for usable in (is_open & ~self._is_hair, is_open & self._is_hair):
            for pipe in np.flatnonzero(usable).tolist():
                self._join(neighbours, pipe)
            tree = _search(neighbours, list(tree)) | tree
        depth = dict.fromkeys(tree, 0)
        for node, step in tree.items():
            depth[node] = depth[step[0]] + 1 if step else 0
        if sum(depth.values()) > _MOST_STEPS:
            raise TooLarge
        return tree

    def _short_loops(self, tree: _Came) -> list[Loop]:
        """Add the pipes outside the tree, nearest first. Each closes the shortest loop it can.

        Short loops share few pipes, which is what Hardy-Cross needs. Each holds a pipe that the
        earlier ones lack, so they are independent.
        """
        laid: _Neighbours = [[] for _ in self.fixed]
        in_tree = {step[1] for step in tree.values() if step}
        for pipe in sorted(in_tree):
            self._join(laid, pipe)
        rank = np.zeros(self.fixed.size)
        rank[list(tree)] = range(len(tree))
        spare = [pipe for pipe in np.flatnonzero(self.live).tolist() if pipe not in in_tree]
        loops = []
        for pipe in sorted(spare, key=lambda p: max(rank[self.start[p]], rank[self.end[p]])):
            start, end = int(self.start[pipe]), int(self.end[pipe])
            came = _search(laid, [end], goal=start)
            if start in came:
                loops.append({pipe: 1} | _way_to(came, start))
            else:  # its ends hang from different sources
                back = {p: -sign for p, sign in reversed(_way_to(tree, end).items())}
                loops.append(_way_to(tree, start) | {pipe: 1} | back)
            if not self._is_hair[pipe]:
                self._join(laid, pipe)
        return loops

    def _checked_loops(self, given: Sequence[Mapping[str, int]], needed: int) -> list[Loop]:
        place = {name: i for i, name in enumerate(self.network._pipes.index) if self.live[i]}
        loops = []
        for number, loop in enumerate(given, start=1):
            if bad := [p for p, sign in loop.items() if str(p) not in place or sign not in (1, -1)]:
                raise InputError(
                    f"Loop {number}, {listed(bad)}: each must be an open pipe, with 1 or -1."
                )
            loops.append({place[str(pipe)]: int(sign) for pipe, sign in loop.items()})
            loose = self.net_inflow(_matrix(loops[-1:], self.start.size).toarray()[0]) != 0
            if (loose & ~self.is_source).any():
                if not self.network._gauged or self.is_source.sum() > 1:
                    loose &= ~self.is_source  # a path may end at one
                where = listed(self.network._nodes.index[loose])
                raise InputError(f"Loop {number} does not close at {where}. Check its signs.")
        rank = self._rank(loops)
        if not len(loops) == rank == needed:
            raise InputError(
                f"This network needs {needed} independent loops, counting paths between sources. "
                f"Of the {len(loops)} given, {rank} are independent. {self._amiss(loops, rank)}"
            )
        return loops

    def _rank(self, loops: Sequence[Loop]) -> int:
        signs = _matrix(loops, self.start.size).toarray()
        return int(np.linalg.matrix_rank(signs)) if loops else 0

    def _amiss(self, loops: list[Loop], rank: int) -> str:
        """The first of these loops that adds nothing, or else one of our own that they lack."""
        if rank < len(loops):
            spare = bisect(range(len(loops)), False, key=lambda n: self._rank(loops[: n + 1]) <= n)
            return f"Loop {spare + 1} adds nothing: it can be made from those before it."
        spanned = linalg.orth(_matrix(loops, self.start.size).toarray().T)
        ours = _matrix(self.loops, self.start.size).toarray()
        outside = np.abs(ours - ours @ spanned @ spanned.T).max(axis=1) > 1e-6
        names, lacking = self.network._pipes.index, self.loops[int(outside.argmax())]
        way = " ".join(f"{'+−'[sign < 0]}{names[pipe]}" for pipe, sign in lacking.items())
        return f"One that is missing is {way}."

    def net_inflow(self, flow: FloatArray) -> FloatArray:
        size = self.fixed.size
        return np.asarray(np.bincount(self.end, flow, size) - np.bincount(self.start, flow, size))

    def tree_flow(self) -> FloatArray:
        return np.asarray(self.routes.T @ self.demand)

    def state(self, flow: FloatArray, failure: str) -> State:
        head = self.source_head - self.routes @ self.losses.loss(flow)
        return State(head, flow, self.demand, self.supplied, self.live, failure)
