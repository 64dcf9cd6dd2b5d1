"""The Dockerfile's steps, replayed in an empty folder in place of a Docker engine."""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from dockerfile_parse import DockerfileParser

from benchmarks.cluster.orders import stubborn
from cutplan import Plan
from cutplan.verify import verify
from tests.deploy.tools import ROOT, running
from tests.service.processes import environment, eventually
from tests.workers.records import PLANT, submit

with (ROOT / "deploy/Dockerfile").open("rb") as _file:
    STEPS = [(s["instruction"], s["value"]) for s in DockerfileParser(fileobj=_file).structure]

# Compiling only what is imported saves half a minute.
_LAZY_BYTECODE = {"PIP_COMPILE": "false", "PYTHONDONTWRITEBYTECODE": ""}


class Replay:
    """`root` stands for / in each stage in turn."""

    def __init__(self, folder: Path) -> None:
        self.root, self._build_stage = folder / "root", folder / "build"
        self.variables: dict[str, str] = {}
        self.command: list[str] = []
        self._folder = self.root

    def step(self, instruction: str, text: str) -> None:
        text = re.sub(r"(?<=[\s=])/", f"{self.root}/", f" {text}").strip()
        match instruction, shlex.split(text):
            case "FROM", _:
                if self.root.exists():
                    self.root.rename(self._build_stage)
                self.root.mkdir()
                self._folder, self.variables = self.root, {}
            case "WORKDIR", [folder]:
                self._folder = Path(folder)
                self._folder.mkdir()
            case "ENV", pairs:
                self.variables |= dict(os.path.expandvars(pair).split("=", 1) for pair in pairs)
            case "COPY", ["--from=build", *_, source, target]:
                shutil.move(self._build_stage / Path(source).relative_to(self.root), target)
            case "COPY", [*sources, target]:
                for source in sources:
                    self._copy(source, self._folder / target)
            case ("RUN", ["useradd", *_]) | ("USER" | "EXPOSE" | "COMMENT", _):
                pass
            case "RUN", [program, *words]:
                if "warm_up" in text:
                    self._lend_kernels()
                program = sys.executable if program == "python" else program
                variables = environment(**_LAZY_BYTECODE, **self.variables)
                subprocess.run([program, *words], cwd=self._folder, env=variables, check=True)
            case "CMD", _:
                self.command = json.loads(text)
            case _:
                raise NotImplementedError(f"{instruction} {text}")

    def _copy(self, source: str, target: Path) -> None:
        assert f"!{source}" in (ROOT / ".dockerignore").read_text().split()
        if (ROOT / source).is_dir():
            shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / source, target)

    def _lend_kernels(self) -> None:
        """Saves minutes. The step must still compile the kernels of one module itself."""
        [packages] = self.root.glob("opt/*/lib/*/site-packages")
        for kernel in (ROOT / "solver").glob("cutplan/**/__pycache__/*.nb[ci]"):
            if not kernel.name.startswith("knapsack."):
                package = packages / kernel.parents[1].relative_to(ROOT / "solver")
                numbas_name = f"{package.name}_{hashlib.sha1(bytes(package)).hexdigest()}"
                folder = Path(self.variables["NUMBA_CACHE_DIR"], numbas_name)
                folder.mkdir(parents=True, exist_ok=True)
                shutil.copy(kernel, folder)


def test_the_image_is_not_root_and_owns_its_kernels():
    last = dict(STEPS)
    assert int(last["USER"]) > 0
    cache = re.search(r"NUMBA_CACHE_DIR=(\S+)", last["ENV"])[1]
    assert re.search(rf"--chown={last['USER']}\S* \S+ {cache}$", last["COPY"])


def test_the_install_steps_give_a_worker_that_starts_without_compiling(
    request, tmp_path, redis_server, store
):
    if not request.config.getoption("--everything"):
        pytest.skip("downloads every dependency, so it needs --everything")
    request.getfixturevalue("kernels")
    image = Replay(tmp_path)
    for step in STEPS:
        image.step(*step)
    shutil.rmtree(tmp_path / "build")
    assert list(Path(image.variables["NUMBA_CACHE_DIR"]).glob("*/knapsack.*.nbc"))
    assert Path(shutil.which("cutplan", path=image.variables["PATH"])).is_relative_to(image.root)

    job = submit(store, order := stubborn(0.5))
    variables = {**_LAZY_BYTECODE, **image.variables, "CUTPLAN_REDIS_URL": redis_server.url}
    with running(image.command, tmp_path / "container", variables) as worker:
        eventually(lambda: worker.poll() is not None or store.job(PLANT, job.id).has_ended)
        assert store.job(PLANT, job.id).state == "done"
    verify(order, Plan.model_validate_json(store.plan_json(PLANT, job.id)))
    assert "Compiling" not in (tmp_path / "container" / "log").read_text()
    shutil.rmtree(image.root)
