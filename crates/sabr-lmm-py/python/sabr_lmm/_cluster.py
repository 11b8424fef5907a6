"""Sends ranges of a simulation's parts to a Dask cluster, and merges what comes back.

A part's sums depend on the job and the part's number alone. So it does not matter which worker runs it, or how often
Dask runs it again after losing one.
"""

from __future__ import annotations

import functools
import itertools
import json
from typing import Any

from . import _convert, _native

# Several tasks for each of the cluster's threads even out the load, and make a lost one cheap.
_TASKS_PER_THREAD = 4


def price(client: Any, model: _native.Model, trades: str, options: dict[str, Any]) -> tuple[str, str, str]:
    from distributed import as_completed

    progress = options.get("progress")
    sent = _convert.plain({key: value for key, value in options.items() if key != "progress"})
    # Made here first, so that bad input fails before any task is sent.
    job = _native.Job(model, trades, {**sent, "progress": progress})
    # Dask already runs a task on each core.
    recipe = _convert.to_json([model.to_json(), trades, {**sent, "threads": sent.get("threads") or 1}])
    tasks = min(job.parts(), _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 4))
    edges = [job.parts() * n // tasks for n in range(tasks + 1)]
    futures = [client.submit(run_parts, recipe, start, end, pure=False) for start, end in itertools.pairwise(edges)]
    try:
        parts = []
        for future in as_completed(futures):
            parts.append(future.result())
            if progress is not None:
                progress("simulating", len(parts) / tasks)
    finally:
        client.cancel(futures)
    return job.merge(parts)


def run_parts(recipe: str, start: int, end: int) -> str:
    return _job(recipe).run_parts(start, end)


@functools.lru_cache(maxsize=2)
def _job(recipe: str) -> _native.Job:
    """A worker fits a job's exercise rules once, not once for each task."""
    model, trades, options = json.loads(recipe)
    return _native.Job(_native.Model.from_json(model), trades, options)
