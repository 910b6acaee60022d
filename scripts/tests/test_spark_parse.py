"""The Spark job, on a cluster of two executor processes on loopback."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pyspark

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "scripts/spark_parse.py"
LOOPBACK = "127.0.0.1"
OPTIONS = ["--lowercase", "--max-trees=2", "--max-tokens=20", "--max-line-length=200"]
LINES = [
    "the owls sing",
    "  MICE\tthe owl\u00a0sees ",
    "owls sings",
    "",
    'mice see "ko\u0308nnen" \\ \x1f',
    "owls and mice and owls and mice sing",
    "owls and " * 10 + "mice sing",
    "owls " * 50,
]


def submit(folder, *arguments):
    settings = {
        "spark.driver.host": LOOPBACK,
        "spark.driver.bindAddress": LOOPBACK,
        "spark.ui.enabled": "false",
        "spark.master.rest.enabled": "false",
        "spark.local.dir": folder,
        "spark.eventLog.enabled": "true",
        "spark.eventLog.dir": folder / "events",
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
        # Both executors must be there before the first task is handed out.
        "spark.cores.max": 2,
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
    }
    home = Path(pyspark.__file__).parent
    environment = os.environ | {
        "SPARK_HOME": str(home),
        "SPARK_LOCAL_IP": LOOPBACK,
        "SPARK_LOCAL_HOSTNAME": LOOPBACK,
        "SPARK_SCALA_VERSION": "2.13",
        "PYSPARK_PYTHON": sys.executable,
    }
    (folder / "events").mkdir()
    command = [home / "bin/spark-submit", "--master", "local-cluster[2,1,1024]"]
    command += [f"--conf={name}={value}" for name, value in settings.items()]
    return subprocess.run([*command, SCRIPT, *arguments], cwd=folder, env=environment, timeout=900)


def executors(folder):
    """The executors that ran a task."""
    [log] = (folder / "events").glob("app-*")
    events = map(json.loads, log.read_text(encoding="utf-8").splitlines())
    tasks = [event for event in events if event["Event"] == "SparkListenerTaskEnd"]
    return {task["Task Info"]["Executor ID"] for task in tasks}


def test_two_executors_write_the_bytes_of_tercet_parse(tmp_path):
    archive, corpus = tmp_path / "owls #1.tca", tmp_path / "corpus.txt"
    source = ROOT / "compiler/tests/archive/format1/untyped/grammar.fcfg"
    subprocess.run(["tercet", "compile", source, "-o", archive], check=True)
    lines = [f"{line}\n" for line in LINES] + [f"{line}\r\n" for line in LINES]
    numbered = (f"{line}w{n}\n" for n, line in enumerate(lines * 20))
    corpus.write_text("".join(numbered), encoding="utf-8-sig", newline="")

    job = submit(tmp_path, archive, corpus, "parsed", "--partitions=6", *OPTIONS)
    command = ["tercet", "parse", archive, corpus, "--output=json", *OPTIONS]
    expected = subprocess.run(command, capture_output=True)

    assert job.returncode == expected.returncode == 1
    parts = sorted((tmp_path / "parsed").glob("part-*"))
    found = b"".join(part.read_bytes() for part in parts)
    assert found.splitlines() == expected.stdout.splitlines()
    assert len(parts) >= 6
    assert len(executors(tmp_path)) == 2


def test_a_bad_archive_is_refused_before_spark_starts(tmp_path):
    command = [sys.executable, SCRIPT, SCRIPT, "corpus.txt", tmp_path / "parsed"]
    job = subprocess.run(command, capture_output=True, text=True)
    assert job.returncode == 2
    assert "not a Tercet archive" in job.stderr
