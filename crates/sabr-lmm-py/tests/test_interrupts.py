"""Each price here has so many paths that it ends only by being stopped."""

import _thread
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import sabr_lmm

ENDLESS = 2**32


def test_other_threads_run_during_a_price(model: sabr_lmm.Model, book: list[dict[str, object]]) -> None:
    pricing = threading.Event()

    def interrupt() -> None:
        pricing.wait()
        _thread.interrupt_main()

    def price() -> None:
        pricing.set()
        sabr_lmm.price(model, book, paths=ENDLESS)

    # The lock now changes hands only when it is released, which nothing in `price` but the native call does.
    interval, other = sys.getswitchinterval(), threading.Thread(target=interrupt)
    sys.setswitchinterval(1000)
    # A shell's background job starts with this signal ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        other.start()
        with pytest.raises(KeyboardInterrupt):
            price()
    finally:
        signal.signal(signal.SIGINT, handler)
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_the_work_and_leaves_no_file(root: Path, tmp_path: Path) -> None:
    script = f"""
import signal, sys, sabr_lmm
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    model = sabr_lmm.read_model(sys.argv[1])
    sabr_lmm.write_paths("p.parquet", model, paths={ENDLESS}, dates=[6], progress=lambda *_: print(flush=True))
except KeyboardInterrupt:
    sys.exit(7)
"""
    command = [sys.executable, "-c", script, root / "fixtures/format-1/rebonato.toml"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        child.communicate()
    assert (child.returncode, list(tmp_path.iterdir())) == (7, [])


def test_an_exception_in_the_progress_callback_stops_the_work(model: sabr_lmm.Model) -> None:
    def stop(stage: str, fraction: float) -> None:
        raise LookupError(f"{stage} at {fraction:.0f}")

    with pytest.raises(LookupError, match="simulating at 0"):
        sabr_lmm.price(model, [{"id": "a", "type": "zero-bond", "end": 5}], paths=ENDLESS, progress=stop)
