"""Running independent parts of a solver side by side. Compiled kernels release the interpreter, so threads suffice."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Callable, TypeVar

import numpy as np

from .arrays import Floats, Ints
from .errors import Cancelled
from .feedback import Tick

Part = TypeVar("Part")
Result = TypeVar("Result")
POLL = 0.1  # s


def deal(costs: Floats, hands: int) -> Ints:
    """Give each item, the dearest first, to the hand that has least."""
    load, hand = [0.0] * hands, np.zeros(costs.size, np.int16)
    for item in np.argsort(-costs, kind="stable"):
        hand[item] = least = load.index(min(load))
        load[least] += costs[item]
    return hand


def side_by_side(work: Callable[[Part, Tick], Result], parts: Sequence[Part], tick: Tick) -> list[Result]:
    """One thread for each part. Only the calling thread calls `tick`."""
    if len(parts) == 1:
        return [work(parts[0], tick)]
    done, stop = [0.0] * len(parts), threading.Event()

    def run(index: int) -> Result:
        def own_tick(fraction: float) -> None:
            done[index] = fraction
            if stop.is_set():
                raise Cancelled

        return work(parts[index], own_tick)

    with ThreadPoolExecutor(len(parts)) as pool:
        futures = [pool.submit(run, index) for index in range(len(parts))]
        try:
            while True:
                tick(sum(done) / len(parts))
                finished, running = wait(futures, POLL, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                if not running:
                    return [future.result() for future in futures]
        finally:
            stop.set()


def for_each(work: Callable[[Part], None], items: Sequence[Part], threads: int, tick: Tick) -> None:
    """Deal out many small items of about the same cost in turn."""

    def run(own: Sequence[Part], own_tick: Tick) -> None:
        for done, item in enumerate(own):
            own_tick(done / len(own))
            work(item)

    side_by_side(run, [items[hand::threads] for hand in range(max(min(threads, len(items)), 1))], tick)
