import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

import dlpi


def run(*words, folder, **more):
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, **more)


def test_the_stubs_are_those_of_the_module(tmp_path):
    checked = run(sys.executable, "-m", "mypy.stubtest", "dlpi._native", folder=tmp_path)
    assert checked.returncode == 0, checked.stdout


def test_a_type_checker_sees_the_types(tmp_path):
    (tmp_path / "user.py").write_text('import dlpi\nholds: int = dlpi.load("a")["b"].ask("p", q=[1]).holds\n')
    checked = run(sys.executable, "-m", "mypy", "--strict", "user.py", folder=tmp_path)
    assert "user.py:2: error: Incompatible types" in checked.stdout and "Found 1 error" in checked.stdout, checked.stdout


def test_it_imports_no_frame_library(tmp_path):
    script = "import dlpi, sys; dlpi.loads('a :- b(X).').only_object().ask('a', b={1}); print({'pandas', 'polars', 'numpy'} & {*sys.modules})"
    assert run(sys.executable, "-c", script, folder=tmp_path).stdout == "set()\n"


def test_the_manual_prints_what_it_shows(root, tmp_path, monkeypatch):
    page = (root / "docs" / "python.md").read_text("utf-8")
    for block, name in re.findall(r"```dlpi\n(% (\S+)\n.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(block, "utf-8")
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL)) + "\n" + dlpi.__doc__
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, "python.md", None, 0))
    assert outcome.failed == 0 and outcome.attempted > 10


def test_the_hooks_of_pre_commit(root, tmp_path):
    """With the command that is installed here, in place of one that pre-commit would build."""
    assert run(sys.executable, "-m", "pre_commit", "validate-manifest", root / ".pre-commit-hooks.yaml", folder=tmp_path).returncode == 0
    hooks = [{**it, "language": "system"} for it in yaml.safe_load((root / ".pre-commit-hooks.yaml").read_text())]
    project = tmp_path / "project"
    project.mkdir()
    (project / ".pre-commit-config.yaml").write_text(yaml.dump({"repos": [{"repo": "local", "hooks": hooks}]}))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = {**os.environ, "PATH": path, "PRE_COMMIT_HOME": str(tmp_path / "home")}

    def failing(site):
        (project / "base.dlpi").write_text("base {\n  open.\n}\n")
        (project / "site.dlpi").write_text(f'#include "base.dlpi".\n\n#test "t" : {site}\n')
        for words in (["init", "--quiet"], ["add", "--all"]):
            run("git", *words, folder=project, check=True)
        printed = run(sys.executable, "-m", "pre_commit", "run", folder=project, env=variables).stdout
        assert len(re.findall("Passed|Failed", printed)) == 3, printed
        return re.findall(r"dlpi (\w+)\.+Failed", printed)

    assert failing("base {\n  #always open.\n}") == []
    assert failing("base {\n  #never open.\n}") == ["test"]
    assert failing("base {\n#always   open.\n}") == ["fmt"]
    assert failing("bass {\n  #always open.\n}") == ["check", "test"]
