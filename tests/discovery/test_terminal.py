import os
import pty
import signal
import subprocess
import sys

import epiminer
from epiminer.experiments.synthetic.generating import write_lines


def test_rows_show_as_they_are_found_and_ctrl_c_leaves_the_output_as_it_was(tmp_path):
    epiminer.discover(["ab"])
    with (tmp_path / "data.txt").open("w") as out:
        write_lines(epiminer.generate("dense", sequences=100_000, patterns=10), out)
    (tmp_path / "rows.csv").write_text("as it was")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "epiminer", "discover", "data.txt", "-o", "rows.csv"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"Found so far: " not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
    os.close(ours)
    assert process.returncode == 130
    assert (tmp_path / "rows.csv").read_text() == "as it was"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.txt", "rows.csv"]
