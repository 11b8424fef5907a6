import re
import subprocess
import sys
from pathlib import Path

import distributed
import nbclient
import nbformat


def test_the_manuals_examples_run_in_order(root: Path, tmp_path: Path) -> None:
    examples = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) >= 5
    # The reader's own scheduler is stood in for by a local one.
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        script = "\n".join(examples).replace("tcp://scheduler:8786", cluster.scheduler_address)
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_so_do_those_of_payoffs(root: Path, tmp_path: Path) -> None:
    examples = re.findall(r"```python\n(.*?)```", (root / "docs/payoffs.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) >= 4
    subprocess.run([sys.executable, "-W", "error", "-c", "\n".join(examples)], cwd=tmp_path, check=True)


def test_the_notebook_runs_and_shows_tables_and_plots(root: Path, tmp_path: Path) -> None:
    notebook = nbformat.read(root / "docs/own-payoff.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [kind for output in outputs for kind in output.get("data", {})]
    assert shown.count("image/png") == 2
    assert shown.count("text/html") >= 2
    assert not any("Warning" in output.get("text", "") for output in outputs)
