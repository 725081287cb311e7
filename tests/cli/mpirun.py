"""How the tests and benchmarks start ranks: on this machine, through shared memory and loopback only."""
import os
import tempfile

LOCAL = {"oob_tcp_if_include": "lo", "plm": "isolated", "btl": "self,vader", "pml": "ob1"}
# An mpirun that ends removes Open MPI's usual folder, even under another test's that is starting.
OWN_FOLDER = tempfile.TemporaryDirectory(prefix="vibflow-mpi-")


def mpirun(ranks: int, share_cores: bool = False) -> list[str]:
    """The words that go before a program. With `share_cores` there may be more ranks than cores."""
    words = ["env", "HWLOC_COMPONENTS=-gl", "mpirun", "-n", str(ranks)]
    for name, value in {**LOCAL, "orte_tmpdir_base": OWN_FOLDER.name}.items():
        words += ["--mca", name, value]
    if share_cores:
        words += ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
    return words + (["--allow-run-as-root"] if os.geteuid() == 0 else [])
