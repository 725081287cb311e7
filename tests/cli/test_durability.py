"""Runs that are killed, given damaged checkpoints, or spread over MPI ranks."""
import random
import shutil
import struct
import time
import zlib
from pathlib import Path

from mpirun import mpirun
from support import SOURCE, CommandTest


class PulseTest(CommandTest):
    def pulse(self, name: str = "pulse.json", cycles: int = 2, **grid: object) -> str:
        case = self.example("bifurcation")
        case["grid"] = {"voxel_mm": 1.1} | grid
        case["time"] = {"mode": "pulsatile", "cycles": cycles, "step_s": 0.02, "frames_per_cycle": 4}
        return self.write(name, case)

    def assert_same(self, run: str, reference: str, tolerance: float) -> None:
        ours, theirs = self.read(f"{run}/summary.json"), self.read(f"{reference}/summary.json")
        self.assertEqual((ours["steps"], ours["grid"]["nodes"]), (theirs["steps"], theirs["grid"]["nodes"]))
        pairs = [(ours["wall"]["mean_wss_pa"], theirs["wall"]["mean_wss_pa"])]
        for mine, other in zip(ours["openings"], theirs["openings"]):
            pairs += [(mine[key], other[key]) for key in ("flow_ml_s", "pressure_pa")]
        for mine, other in pairs:
            self.assertAlmostEqual(mine, other, delta=tolerance * abs(other))

    def checkpoints(self, run: str) -> list[Path]:
        return sorted((self.folder / run / "checkpoints").glob("*.checkpoint"))


class Durability(PulseTest):
    def test_a_run_killed_at_random_moments_ends_as_an_unbroken_one(self) -> None:
        self.cli("run", self.pulse(cycles=3), "-o", "unbroken", "--threads", "1")
        self.cli("run", self.pulse("first.json", cycles=1), "-o", "killed", "--threads", "1")
        (self.folder / "point.csv").write_text("0,0,10\n")
        moments = random.Random(1)
        for _ in range(4):
            with self.start("run", "pulse.json", "-o", "killed", "--resume", "--threads", "1") as process:
                time.sleep(moments.uniform(0.2, 1.2))
                process.kill()
            self.cli("sample", "killed", "--at", "point.csv", "-o", "sampled.csv")
        self.cli("run", "pulse.json", "-o", "killed", "--resume", "--threads", "1")
        self.assertEqual(
            (self.folder / "killed/openings.csv").read_text(),
            (self.folder / "unbroken/openings.csv").read_text(),
        )
        self.assert_same("killed", "unbroken", 1e-12)

    def test_a_ladder_killed_at_random_moments_ends_as_an_unbroken_one(self) -> None:
        case = self.read(self.pulse())
        case["time"]["cycles"] = 1
        self.write("pulse.json", {**case, "grid": {"quality": "draft"}})
        self.cli("run", "pulse.json", "-o", "unbroken", "--threads", "1")
        seconds = self.read("unbroken/summary.json")["timing_s"]["total"]
        with self.start("run", "pulse.json", "-o", "killed", "--threads", "1") as process:
            while process.poll() is None and not (self.folder / "killed/run.log").exists():
                time.sleep(0.01)
            process.kill()
        moments = random.Random(2)
        for _ in range(5):
            with self.start("run", "killed", "--resume", "--threads", "1") as process:
                time.sleep(moments.uniform(0.05, 0.3) * seconds)
                process.kill()
        self.cli("run", "killed", "--resume", "--threads", "1")
        self.assert_same("killed", "unbroken", 1e-12)

    def test_a_damaged_or_foreign_checkpoint_is_refused_by_name(self) -> None:
        self.cli("run", self.pulse(cycles=1), "-o", "run")
        self.cli("run", self.pulse(cycles=2), "-o", "run", "--resume")
        before = self.read("run/summary.json")["wall"]
        newest = self.checkpoints("run")[-1]
        newest.write_bytes(newest.read_bytes()[:-9] + bytes(9))
        self.assertIn(newest.name, self.cli("run", "run", "-o", "run", "--resume").stderr)
        self.assertEqual(self.read("run/summary.json")["wall"], before)
        message = self.refusal("run", self.pulse("other.json", voxel_mm=1.2), "-o", "run", "--resume")
        self.assertIn(f'{newest.name}" is from another case', message)
        self.assertEqual(self.read("run/case.json")["grid"]["voxel_mm"], 1.1)

    def test_a_killed_run_has_no_report_but_opens_and_says_how_to_go_on(self) -> None:
        def has_saved() -> bool:
            return bool(self.checkpoints("run") and self.read("run/run.json")["frames"])

        with self.start("run", self.pulse(cycles=1000), "-o", "run", "--threads", "1") as process:
            while process.poll() is None and not has_saved():
                time.sleep(0.05)
            self.assertIn("Another run is writing", self.refusal("run", "run", "--resume"))
            process.kill()
        self.assertIn("--resume", self.refusal("report", "run", "-o", "report.pdf"))
        self.assertFalse((self.folder / "report.pdf").exists())
        (self.folder / "point.csv").write_text("0,0,10\n")
        said = self.cli("sample", "run", "--at", "point.csv", "-o", "out.csv").stderr
        self.assertIn("not its result", said)

        shutil.copytree(self.folder / "run", self.folder / "early")
        shutil.rmtree(self.folder / "early/checkpoints")
        self.assertIn("Start again with --overwrite", self.refusal("run", "early", "--resume"))
        cycles = int(self.read("run/run.json")["frames"][-1]["time_s"] * 70 / 60) + 2
        self.cli("run", "run", "--resume", "--cycles", str(cycles))
        self.cli("report", "run", "-o", "report.pdf")

    def test_a_checkpoint_from_a_newer_version_is_refused(self) -> None:
        shutil.unpack_archive(SOURCE / "tests/fixtures/checkpoint-format-1.tar.xz", self.folder)
        for file in self.checkpoints("run"):
            kind, rest = file.read_bytes().split(b"\n", 1)
            newer = kind + b"\n" + struct.pack("<i", 99) + rest[4:-4]
            file.write_bytes(newer + struct.pack("<I", zlib.crc32(newer)))
        self.assertIn('.checkpoint" was written by a newer vibflow', self.refusal("run", "run", "--resume"))

    def test_a_checkpoint_of_format_1_goes_on(self) -> None:
        shutil.unpack_archive(SOURCE / "tests/fixtures/checkpoint-format-1.tar.xz", self.folder)
        self.cli("run", "run", "-o", "run", "--resume", "--cycles", "2")
        self.assertIn("Resumed after step 20", (self.folder / "run/run.log").read_text())
        self.cli("run", "run/case.json", "-o", "unbroken")
        self.assert_same("run", "unbroken", 0.01)


class Ranks(PulseTest):
    def mpi(self, ranks: int, *words: str, status: int = 0) -> str:
        return self.cli("run", *words, status=status, launcher=mpirun(ranks, share_cores=True)).stderr

    def test_any_number_of_ranks_agrees_with_one(self) -> None:
        for wall, counts in (("sharp", (2, 3, 4)), ("diffuse", (3,))):
            self.cli("run", self.pulse(cycles=1, wall=wall, rows=3), "-o", wall)
            for ranks in counts:
                self.mpi(ranks, "pulse.json", "-o", f"{wall}{ranks}")
                self.assert_same(f"{wall}{ranks}", wall, 2e-3)
        self.cli("report", "sharp4", "-o", "report.pdf")

    def test_ranks_agree_on_a_grid_with_levels(self) -> None:
        balls = [{"centre_mm": [1, 2, z], "radius_mm": 4, "voxel_mm": h} for z, h in ((2, 0.6), (30, 0.3))]
        case = self.read(self.pulse(refine=balls))
        self.cli("run", self.write("pulse.json", {**case, "time": {"mode": "steady"}}), "-o", "one")
        self.mpi(3, "pulse.json", "-o", "three")
        ours, theirs = self.read("three/summary.json"), self.read("one/summary.json")
        self.assertEqual(ours["grid"], theirs["grid"])
        self.assertAlmostEqual(ours["wall"]["mean_wss_pa"] / theirs["wall"]["mean_wss_pa"], 1, delta=2e-3)
        self.assertLess(ours["steps"], 2 * theirs["steps"])
        self.cli("report", "three", "-o", "report.pdf")

    def test_ranks_agree_on_the_law_of_the_wall_across_a_change_of_level(self) -> None:
        case = self.example("pipe")
        # A Reynolds number of 20,000.
        case["openings"][0] = {"near_mm": [0, 0, 0], "role": "inlet", "type": "flow", "flow_ml_s": 516}
        case["grid"] = {
            "voxel_mm": 1.25,
            "refine": [{"centre_mm": [5, 0, 42], "radius_mm": 4, "voxel_mm": 0.7}],
        }
        case["time"] = {"mode": "steady", "max_steps": 200}
        self.cli("run", self.write("fast.json", case), "-o", "one", "--threads", "1")
        self.mpi(2, "fast.json", "-o", "two")
        ours, theirs = self.read("two/summary.json"), self.read("one/summary.json")
        for summary in (ours, theirs):
            self.assertAlmostEqual(summary["turbulence"]["wall_law_length_mm"], 20, delta=3)
        self.assertAlmostEqual(ours["wall"]["mean_wss_pa"] / theirs["wall"]["mean_wss_pa"], 1, delta=0.01)

    def test_ranks_climb_a_ladder(self) -> None:
        self.example("stenosis")
        self.cli("run", "case.json", "--quality", "draft", "-o", "one")
        self.mpi(2, "case.json", "--quality", "draft", "-o", "two")
        ours, theirs = (self.read(f"{run}/summary.json")["wall"] for run in ("two", "one"))
        self.assertAlmostEqual(ours["mean_wss_pa"], theirs["mean_wss_pa"], delta=ours["mean_wss_pa_error"])

    def test_ranks_agree_with_automatic_steps_and_with_loose_solves(self) -> None:
        for limit in (10, 20):
            case = self.read(self.pulse(cycles=1))
            case["time"] = {"mode": "pulsatile", "cycles": 1, "max_courant": limit, "frames_per_cycle": 4}
            self.cli("run", self.write("pulse.json", case), "-o", f"one{limit}", "--threads", "1")
            for ranks in (2, 3):
                self.mpi(ranks, "pulse.json", "-o", "ranks", "--overwrite")
                self.assert_same("ranks", f"one{limit}", 2e-3)

    def test_a_run_goes_on_with_another_number_of_ranks(self) -> None:
        self.cli("run", self.pulse(), "-o", "unbroken")
        self.mpi(3, self.pulse("first.json", cycles=1), "-o", "run")
        self.mpi(2, "pulse.json", "-o", "run", "--resume")
        self.assert_same("run", "unbroken", 2e-3)

    def test_an_error_on_one_rank_ends_all_with_its_message(self) -> None:
        (self.folder / "taken").mkdir()
        (self.folder / "taken/notes.txt").write_text("mine")
        self.assertIn("taken", self.mpi(2, self.pulse(), "-o", "taken", status=2))
