"""Folders that are read-only, and disks that are full."""
import os
import shutil
import subprocess
from pathlib import Path

from support import PipeTest

EXTEND = ["run", "disk/run", "--resume", "--cycles", "2", "--threads", "1"]
# Without this privilege root is bound by permissions as any user is, and still reaches the program.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
# Any user may mount a file system in a namespace of their own.
OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]
# Moves the folder "disk" onto a file system with $0 kB to spare, runs a command, and moves the folder back.
ON_SMALL_DISK = """
    set -e
    mv disk outside; mkdir disk
    mount -t tmpfs tmpfs disk
    cp -a outside/. disk; rm -r outside
    mount -o remount,size=$(($(df -k --output=used disk | tail -n 1) + $0))k disk
    status=0; "$@" || status=$?
    cp -a disk outside; umount disk; rmdir disk; mv outside disk
    exit $status
"""


def contents(folder: Path) -> dict[Path, bytes]:
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


class Disks(PipeTest):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "point.csv").write_text("0,0,25\n")
        self.cli("run", self.write_pulsatile(1), "-o", "disk/run", "--threads", "1")

    def starve(self, launcher: list[str], reason: str) -> None:
        """Extends the run by a cycle, for which there is no room."""
        said = self.cli(*EXTEND, status=1, launcher=launcher).stderr
        self.assertIn(f"{reason}. Free some space", said)
        self.assertEqual(list((self.folder / "disk").rglob("*.unfinished")), [])
        self.cli("sample", "disk/run", "--at", "point.csv", "-o", "sampled.csv")

    def assert_goes_on_as_if_unbroken(self) -> None:
        self.cli(*EXTEND)
        self.cli("run", self.write_pulsatile(2), "-o", "unbroken", "--threads", "1")
        ours, theirs = ((self.folder / run / "openings.csv").read_text() for run in ("disk/run", "unbroken"))
        self.assertEqual(ours, theirs)

    def test_a_full_disk_leaves_the_run_whole(self) -> None:
        if subprocess.run([*OWN_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", self.folder]).returncode != 0:
            self.skipTest("This system gives users no mounts of their own.")

        def sparing(kilobytes: int) -> list[str]:
            return [*OWN_MOUNTS, "sh", "-c", ON_SMALL_DISK, str(kilobytes)]

        said = self.cli("run", "pulse.json", "-o", "disk/new", status=2, launcher=sparing(4)).stderr
        self.assertIn("would write about", said)
        self.assertFalse((self.folder / "disk/new").exists())
        # So that the disk fills at different files.
        for kilobytes in (4, 700, 1500):
            self.starve(sparing(kilobytes), "No space left on device")
        self.assert_goes_on_as_if_unbroken()

    def test_a_limit_on_file_sizes_leaves_the_run_whole(self) -> None:
        self.starve(["prlimit", "--fsize=200000"], "File too large")
        self.assert_goes_on_as_if_unbroken()

    def test_a_read_only_folder_is_named_stays_as_it_is_and_opens(self) -> None:
        disk = self.folder / "disk"
        shutil.copy(self.folder / "case.json", disk)
        before = contents(disk)
        subprocess.run(["chmod", "-R", "a-w", disk], check=True)
        for words in (
            ["run", "pulse.json", "-o", "disk/new"],
            ["run", "pulse.json", "-o", "disk/run", "--overwrite"],
            EXTEND,
            ["init", "pipe.stl", "-o", "disk/case.json"],
            ["example", "pipe", "-o", "disk/example"],
            ["sample", "disk/run", "--at", "point.csv", "-o", "disk/run/openings.csv"],
            ["report", "disk/run", "-o", "disk/reports/report.pdf"],
        ):
            said = self.cli(*words, status=1, launcher=UNPRIVILEGED).stderr
            self.assertRegex(said, r'Error: Cannot .* ".*disk/.*": Permission denied\. Choose', words)
        self.cli("report", "disk/run", "-o", "report.pdf", launcher=UNPRIVILEGED)
        self.assertEqual(contents(disk), before)
