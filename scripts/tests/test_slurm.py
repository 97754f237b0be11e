"""A sweep on a real Slurm: cancel a task, submit again, merge, and compare with a local run."""

import gzip
import json
import shutil
import subprocess
import time

import pytest


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline, slurm("squeue")
        time.sleep(0.1)


@pytest.fixture
def cluster(require):
    # Only the cluster of .ci/slurm will do: a real one would not see this folder.
    is_up = shutil.which("scontrol") and "covrad-test" in slurm("scontrol", "show", "config")
    require(is_up, "Slurm is absent, so this test is skipped; .ci/run starts one")


def test_a_list_of_polytopes_goes_to_the_cluster(tmp_path, covrad, cluster):
    text = covrad("simplices", "--dimension", 4, "--volume", "1..14")
    (tmp_path / "it's a list.gz").write_bytes(gzip.compress(text.encode()))
    plan = ["--polytopes", "it's a list.gz", "--measures", "interior_points", "--above", "3/2"]
    covrad("table", *plan, "--out", "local.csv")

    options = ["--part-size", 20, "--shards", 3, "--max-running", 1, "--", "--parsable"]
    job = covrad("sweep", "slurm", "sweep", *plan, *options)
    wait_until(lambda: any((tmp_path / "sweep").glob("*.parquet")))
    slurm("scancel", "--signal=KILL", "--full", job)
    slurm("scancel", job)
    wait_until(lambda: not slurm("squeue", "--noheader"))
    assert json.loads(covrad("sweep", "status", "sweep", "--json"))["missing"]

    # The nodes need only the folder.
    (tmp_path / "it's a list.gz").unlink()
    covrad("sweep", "slurm", "sweep", "--shards", 2, "--", "--wait")
    covrad("sweep", "merge", "sweep", "--out", "cluster.csv")
    assert (tmp_path / "cluster.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_cancel_resubmit_and_merge(tmp_path, covrad, cluster):
    folder, plan = tmp_path / 'it\'s a "sweep" $(touch oops)', ["--runners", 4, "--max-sum", 130]
    comment = 'a "b" $c'

    # Six shards go to four tasks, as the cluster allows no more.
    options = ["--shards", 6, "--max-running", 1, "--", "--parsable", "--comment", comment]
    job = covrad("sweep", "slurm", folder, *plan, *options)
    assert f"Comment={comment}" in slurm("scontrol", "show", "job", job)
    assert len(slurm("squeue", "--noheader", "--array", "--jobs", job).splitlines()) == 4
    slurm("scancel", f"{job}_2")
    wait_until(lambda: any(folder.glob("*.parquet")))
    slurm("scancel", "--state=RUNNING", job)
    wait_until(lambda: not slurm("squeue", "--noheader"))
    assert json.loads(covrad("sweep", "status", folder, "--json"))["missing"]

    # The printed script does the same, and holds only what is missing.
    script = covrad("sweep", "slurm", folder, "--shards", 6, "--print", "--", "--comment", comment)
    assert "shards='2'" in script and "6 of 6 shards" not in script
    (tmp_path / "job.sh").write_text(script)
    job = slurm("sbatch", "--parsable", "--hold", "--chdir", tmp_path, tmp_path / "job.sh").strip()
    assert f"Comment={comment}" in slurm("scontrol", "show", "job", job)
    slurm("scancel", job)

    covrad("sweep", "slurm", folder, "--shards", 6, "--", "--wait")
    covrad("sweep", "merge", folder, "--out", "cluster.csv")
    covrad("table", *plan, "--out", "local.csv")
    assert (tmp_path / "cluster.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()
    assert not (tmp_path / "oops").exists()
