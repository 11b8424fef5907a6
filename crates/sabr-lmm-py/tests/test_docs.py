import re
import subprocess
import sys
from pathlib import Path

import distributed


def test_the_manuals_examples_run_in_order(root: Path, tmp_path: Path) -> None:
    examples = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) >= 5
    # The reader's own scheduler is stood in for by a local one.
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        script = "\n".join(examples).replace("tcp://scheduler:8786", cluster.scheduler_address)
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
