"""Runs the real vibflow-cli, which VIBFLOW_CLI names, in a scratch folder and with no display."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("VIBFLOW_CLI", str(SOURCE / "build/release/bin/vibflow-cli"))
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")}


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="vibflow é ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def cli(self, *words: str, status: int = 0) -> "subprocess.CompletedProcess[str]":
        done = subprocess.run([PROGRAM, *words], cwd=self.folder, env=ENVIRONMENT, capture_output=True,
                              encoding="utf-8", timeout=900)
        self.assertEqual(done.returncode, status, f"{words}: {done.stderr}")
        return done

    def refusal(self, *words: str) -> str:
        return self.cli(*words, status=2).stderr

    def read(self, name: str) -> Any:
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def write(self, name: str, case: Any) -> str:
        (self.folder / name).write_text(json.dumps(case), encoding="utf-8")
        return name

    def example(self, name: str) -> Any:
        self.cli("example", name, "-o", ".")
        return self.read("case.json")
