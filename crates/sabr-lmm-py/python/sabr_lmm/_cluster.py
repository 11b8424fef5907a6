"""Sends ranges of a simulation's parts to a Dask cluster, and merges what comes back.

A part's sums depend on the job and the part's number alone. So it does not matter which worker runs it, or how often
Dask runs it again after losing one.
"""

from __future__ import annotations

import itertools
import json
import threading
from typing import Any, TypeAlias

from . import _convert, _native

# Several tasks for each of the cluster's threads even out the load, and make a lost one cheap.
_TASKS_PER_THREAD = 4

_Job: TypeAlias = _native.Job | _native.ExposureJob


class Recipe:
    """All that makes a job, as text. A worker holds one copy, which makes the job once for all its threads."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._lock = threading.Lock()
        self._job: _Job | None = None

    def job(self) -> _Job:
        with self._lock:
            if self._job is None:
                sort, model, trades, market, options = json.loads(self._text)
                options["market"] = market and _native.Market.from_json(market)
                self._job = getattr(_native, sort)(_native.Model.from_json(model), trades, options)
            return self._job

    def __reduce__(self) -> tuple[type[Recipe], tuple[str]]:
        return Recipe, (self._text,)


def run_parts(recipe: Recipe, paths: int | None, start: int, end: int) -> str:
    return recipe.job().run_parts(paths, start, end)


def run(
    client: Any,
    sort: type[_Job],
    model: _native.Model,
    trades: str,
    market: _native.Market | None,
    options: dict[str, Any],
) -> tuple[str, str, str]:
    progress = options.get("progress")
    sent = _convert.plain({key: value for key, value in options.items() if key != "progress"})
    # Made here first, so that bad input fails before any task is sent.
    job = sort(model, trades, {**sent, "market": market, "progress": progress})
    # Dask already runs a task on each core.
    on_a_worker = {**sent, "threads": sent.get("threads") or 1}
    text = _convert.to_json([sort.__name__, model.to_json(), trades, market and market.to_json(), on_a_worker])
    # A task's result, unlike scattered data, is made again if the workers that hold it are lost.
    recipe = client.submit(Recipe, text, pure=False)
    try:
        paths = None
        while True:
            outcome, paths = job.merge(paths, _simulate(client, recipe, paths, job.parts(paths), progress))
            if paths is None:
                return outcome
    finally:
        client.cancel([recipe])


def _simulate(client: Any, recipe: Any, paths: int | None, count: int, progress: Any) -> list[str]:
    from distributed import as_completed

    tasks = min(count, _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 4))
    edges = [count * n // tasks for n in range(tasks + 1)]
    futures = [client.submit(run_parts, recipe, paths, *ends, pure=False) for ends in itertools.pairwise(edges)]
    try:
        parts = []
        for future in as_completed(futures, loop=client.loop):
            parts.append(future.result())
            if progress is not None:
                progress("simulating", len(parts) / tasks)
    finally:
        client.cancel(futures)
    return parts
