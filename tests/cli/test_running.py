"""Runs, on a pipe that is coarse enough to take a second or two."""
import copy
import csv
import math
import os
import signal
import subprocess
import time
from typing import Any

from support import PipeTest

POISEUILLE_PEAK_M_S = 0.005**2 / (4 * 0.00345 * 0.05)
POISEUILLE_FLOW_ML_S = 0.5 * POISEUILLE_PEAK_M_S * math.pi * 25


class Running(PipeTest):
    def rows(self, name: str) -> list[dict[str, str]]:
        with open(self.folder / name, encoding="utf-8") as table:
            return list(csv.DictReader(table))

    def test_from_a_case_to_samples_and_a_report(self) -> None:
        self.assertIn("does not settle", self.cli("voxelize", "case.json", "-o", "envelope.vtu").stdout)
        self.assertIn(b"UnstructuredGrid", (self.folder / "envelope.vtu").read_bytes())
        done = self.cli("run", "case.json", "-o", "first run")
        self.assertIn("%", done.stderr)
        self.assertIn("Converged", done.stdout)
        for opening in self.read("first run/summary.json")["openings"]:
            self.assertAlmostEqual(opening["flow_ml_s"] / POISEUILLE_FLOW_ML_S, 1, delta=0.08)

        (self.folder / "first run").rename(self.folder / "run")
        (self.folder / "pipe.stl").unlink()
        (self.folder / "points.csv").write_text("x,y,z\n0,0,25\n40,0,25\n", encoding="utf-8")
        self.assertIn("outside", self.cli("sample", "run", "--at", "points.csv", "-o", "out.csv").stderr)
        on_axis = [float(value) for value in self.rows("out.csv")[0].values()]
        self.assertAlmostEqual(on_axis[5] / POISEUILLE_PEAK_M_S, 1, delta=0.08)
        self.cli("sample", "run", "--onto", "envelope.vtu", "-o", "onto.vtu")
        self.assertIn(b'Name="velocity"', (self.folder / "onto.vtu").read_bytes())
        self.cli("report", "run", "-o", "report.pdf", "--title", "<b>Mine</b>")
        self.assertIn(b"<b>Mine</b>", subprocess.check_output(["pdftotext", self.folder / "report.pdf", "-"]))

        self.assertIn("overwrite", self.refusal("run", "run/case.json", "-o", "run"))
        self.cli("run", "run/case.json", "-o", "run", "--overwrite")

    def test_a_bare_surface_runs(self) -> None:
        done = self.cli("run", "pipe.stl", "--unit", "mm", "--voxel-mm", "1.25", "-o", "run")
        self.assertIn("typical", done.stderr)
        self.assertIn("Narrowest passage check, caution: There are", done.stderr)
        self.assertNotIn("Mass balance check", done.stderr)
        self.assertLess(self.read("run/summary.json")["mass_imbalance"], 0.005)
        self.assertEqual(self.read("run/case.json")["grid"]["voxel_mm"], 1.25)

    def test_bad_input_is_refused_before_anything_is_written(self) -> None:
        def refused(path: list[Any], value: Any) -> str:
            case = part = copy.deepcopy(self.case)
            for key in path[:-1]:
                part = part[key]
            part[path[-1]] = value
            message = self.refusal("run", self.write("bad.json", case), "-o", "run")
            self.assertFalse((self.folder / "run").exists())
            return message

        self.assertIn("Nothing drives", refused(["openings", 0, "pressure_pa"], 0))
        self.assertIn("no outlet", refused(["openings", 1, "role"], "inlet"))
        self.assertIn("viscosity", refused(["blood", "viscosity_pa_s"], -1))
        self.assertIn("memory", refused(["grid", "voxel_mm"], 0.001))
        self.assertIn("voxel_mm", refused(["grid", "voxel"], 1))
        self.assertIn("gone.stl", refused(["surface", "file"], "gone.stl"))

    def test_an_extended_run_equals_an_unbroken_one(self) -> None:
        self.cli("run", self.write_pulsatile(2), "-o", "whole")
        self.cli("run", "pulse.json", "-o", "parts", "--cycles", "1")
        self.cli("run", "parts", "--resume", "--cycles", "2")
        whole, parts = self.rows("whole/openings.csv"), self.rows("parts/openings.csv")
        self.assertAlmostEqual(float(parts[-1]["time_s"]), 1)
        for one, other in zip(whole, parts, strict=True):
            self.assertAlmostEqual(float(one["pressure_pa"]), float(other["pressure_pa"]), delta=0.05)

    def test_a_signal_stops_a_run_that_can_then_go_on(self) -> None:
        for stop in (signal.SIGINT, signal.SIGTERM):
            with self.start("run", self.write_pulsatile(1000), "-o", stop.name, "--threads", "1") as process:
                steps = self.folder / stop.name / "openings.csv"
                while process.poll() is None and not (steps.exists() and len(self.rows(str(steps))) > 4):
                    time.sleep(0.05)
                process.send_signal(stop)
            self.assertEqual(process.returncode, 130)
            self.assertEqual(self.read(f"{stop.name}/summary.json")["status"], "cancelled")
        cycles = self.read("SIGTERM/summary.json")["steps"] // 40 + 1
        self.cli("run", "pulse.json", "-o", "SIGTERM", "--resume", "--cycles", str(cycles))
        self.assertEqual(self.read("SIGTERM/summary.json")["steps"], 40 * cycles)

    def test_a_flow_that_diverges_ends_with_status_3_and_keeps_what_it_had(self) -> None:
        self.case["openings"][0]["pressure_pa"] = 40_000
        self.case["time"] = {"mode": "pulsatile", "period_s": 1, "cycles": 1, "step_s": 0.1}
        done = self.cli("run", self.write("wild.json", self.case), "-o", "run", status=3)
        self.assertIn("Check the units", done.stderr)
        self.assertEqual(done.stdout, "")
        self.assertEqual(self.read("run/summary.json")["status"], "diverged")
        self.cli("report", "run", "-o", "report.pdf")

    def test_memory_is_flat_over_twenty_cycles(self) -> None:
        # AddressSanitizer would hold on to what is freed.
        launcher = ["env", f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:quarantine_size_mb=0"]
        self.case["grid"]["voxel_mm"] = 1.6
        peak_kb = {}
        for cycles in (2, 20):
            case = self.write_pulsatile(cycles, step=0.05, frames=10)
            with self.start("run", case, "-o", str(cycles), "--threads", "1", launcher=launcher) as process:
                peak_kb[cycles] = os.wait4(process.pid, 0)[2].ru_maxrss
            self.assertEqual(self.read(f"{cycles}/summary.json")["cycles"], cycles)
        # To keep the velocity and pressure of each further frame would take four times as much.
        kept_kb = 18 * 10 * 32 * self.read("20/summary.json")["grid"]["nodes"] / 1024
        self.assertLess(peak_kb[20] - peak_kb[2], kept_kb / 4)
