"""Runs the real vibflow-cli, which VIBFLOW_CLI names, in a scratch folder and with no display."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, Sequence

SOURCE = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("VIBFLOW_CLI", str(SOURCE / "build/release/bin/vibflow-cli"))
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "QT_QPA_PLATFORM")}


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="vibflow é ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def cli(
        self, *words: str, status: int = 0, launcher: Sequence[str] = ()
    ) -> "subprocess.CompletedProcess[str]":
        done = subprocess.run([*launcher, PROGRAM, *words], cwd=self.folder, env=ENVIRONMENT,
                              capture_output=True, encoding="utf-8", timeout=900)
        self.assertEqual(done.returncode, status, f"{words}: {done.stderr}")
        return done

    def start(self, *words: str, launcher: Sequence[str] = ()) -> "subprocess.Popen[bytes]":
        return subprocess.Popen([*launcher, PROGRAM, *words], cwd=self.folder, env=ENVIRONMENT,
                                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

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


class PipeTest(CommandTest):
    """Starts with a pipe in case.json that is coarse enough to take a second or two."""

    def setUp(self) -> None:
        super().setUp()
        self.case = self.example("pipe")
        self.case["grid"] = {"voxel_mm": 1.25}
        self.write("case.json", self.case)

    def write_pulsatile(self, cycles: int, step: float = 0.0125, frames: int = 2) -> str:
        (self.folder / "wave.csv").write_text("t,Q (mL/s)\n0,1\n0.2,3\n0.5,1\n", encoding="utf-8")
        kept = ("name", "near_mm", "role")
        inlet, outlet = ({key: end[key] for key in kept} for end in self.case["openings"])
        inlet.update(type="flow", flow_ml_s={"file": "wave.csv"})
        outlet.update(type="rcr", rp_pa_s_ml=100, c_ml_pa=0.0005, rd_pa_s_ml=2000)
        timing = {"mode": "pulsatile", "cycles": cycles, "step_s": step, "frames_per_cycle": frames}
        return self.write("pulse.json", {**self.case, "openings": [inlet, outlet], "time": timing})
