"""What a scheduler, mpirun and a shared disk do to a run, and what scripts and logs get from it."""
import os
import pty
import re
import shlex
import signal
import subprocess
import time
from pathlib import Path

from mpirun import mpirun
from support import ENVIRONMENT, PROGRAM, SOURCE, PipeTest

TWO_RANKS = mpirun(2, share_cores=True)


class Clusters(PipeTest):
    def test_the_manuals_recipe_saves_the_last_step_when_slurm_warns(self) -> None:
        page = (SOURCE / "docs/clusters.md").read_text(encoding="utf-8")
        recipe = page.split("```text\n")[1].split("```")[0]
        # With "B:" Slurm signals the script's own process, and no other.
        warning = signal.Signals["SIG" + re.findall(r"--signal=B:(\w+)@", recipe)[0]]
        script = recipe.replace("mpirun", shlex.join(TWO_RANKS)).replace("vibflow-cli", shlex.quote(PROGRAM))
        (self.folder / self.write_pulsatile(1000)).rename(self.folder / "case.json")
        with subprocess.Popen(["bash", "-c", script], cwd=self.folder, env=ENVIRONMENT,
                              stderr=subprocess.DEVNULL) as job:
            while job.poll() is None and not (self.folder / "run/volume.pvd").exists():
                time.sleep(0.05)
            job.send_signal(warning)
        self.assertEqual(job.returncode, 130)
        steps = self.read("run/summary.json")["steps"]
        self.assertEqual(len(list(self.folder.glob(f"run/checkpoints/step_{steps:08}_*_of_2.checkpoint"))), 2)
        self.cli("run", "run", "--resume", "--cycles", str(steps // 40 + 1))
        self.assertIn(f"Resumed after step {steps}.", (self.folder / "run/run.log").read_text())

    def test_standard_output_holds_only_the_results(self) -> None:
        self.assertRegex(self.cli("run", "case.json", "-o", "run", launcher=TWO_RANKS).stdout, "^Converged")

    def test_a_lone_process_needs_no_temporary_folder_that_another_could_remove(self) -> None:
        unusable = ["env", f"TMPDIR={self.folder / 'case.json/tmp'}"]
        self.assertRegex(self.cli("run", "case.json", "-o", "run", launcher=unusable).stdout, "^Converged")

    def test_threads_on_a_bound_rank_are_said_to_gain_nothing(self) -> None:
        bound = [*mpirun(1), "--bind-to", "hwthread"]
        said = self.cli("run", "case.json", "-o", "two", "--threads", "2", launcher=bound).stderr
        self.assertIn("--map-by slot:PE=2", said)
        said = self.cli("run", "case.json", "-o", "one", "--threads", "1", launcher=bound).stderr
        self.assertNotIn("gains nothing", said)

    def test_ranks_on_one_machine_share_its_memory(self) -> None:
        def allowed_gb(launcher: list[str]) -> float:
            said = self.cli("run", "case.json", "--voxel-mm", "0.001", "-o", "r", status=2, launcher=launcher)
            return float(re.findall(r"allows (\S+) GB", said.stderr)[0])

        self.assertAlmostEqual(allowed_gb(TWO_RANKS) / allowed_gb([]), 0.5, delta=0.01)

    def test_every_frame_is_listed_where_missing_files_are_remembered(self) -> None:
        cache = ["env", f"LD_PRELOAD={Path(PROGRAM).with_name('libnfs_cache.so')}",
                 f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0"]
        self.cli("run", self.write_pulsatile(1, frames=4), "-o", "run", launcher=[*TWO_RANKS, *cache])
        self.assertEqual([frame["step"] for frame in self.read("run/run.json")["frames"]], [10, 20, 30, 40])


class Logs(PipeTest):
    def on_terminal(self, kind: str) -> bytes:
        ours, theirs = pty.openpty()
        with subprocess.Popen([PROGRAM, "run", "case.json", "-o", kind], cwd=self.folder, stderr=theirs,
                              stdout=subprocess.DEVNULL, env={**ENVIRONMENT, "TERM": kind}):
            os.close(theirs)
            shown = b""
            with open(ours, "rb", buffering=0) as screen, self.assertRaises(OSError):
                while True:
                    shown += screen.read(4096)
        return shown.replace(b"\r\n", b"\n")

    def test_only_a_real_terminal_gets_control_characters(self) -> None:
        self.case["openings"][1]["name"] = "out\x1b[2Jlet"
        self.case["grid"]["voxel_mm"] = 1.6
        self.write("case.json", self.case)
        self.assertIn(b"\r[", self.on_terminal("xterm"))
        piped = self.cli("run", "case.json", "-o", "piped").stderr.encode()
        for text in (self.on_terminal("dumb"), piped, (self.folder / "piped/run.log").read_bytes()):
            self.assertIn(b"[2Jlet", text)
            self.assertNotRegex(text, rb"[\x00-\x09\x0b-\x1f]")
