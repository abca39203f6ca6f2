"""The scripts that install pcenter. pip is never run here."""

import re
import sys
from types import SimpleNamespace

import pytest

from scripts import check_install, run
from scripts.run import Machine

WINDOWS = Machine("win32", "amd64", (3, 13))
INTEL = Machine("darwin", "x86_64", (3, 13), macos=12)
SILICON = Machine("darwin", "arm64", (3, 13), macos=14)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty checkout, in which run.py notes what it would make and run."""
    folder = SimpleNamespace(root=tmp_path, made=0, commands=[], status=0)
    programs = tmp_path / ".venv" / "bin"

    def create(*_, **__):
        folder.made += 1
        programs.mkdir(parents=True, exist_ok=True)
        (programs / "python").touch()

    (tmp_path / "pyproject.toml").touch()
    paths = {"ROOT": tmp_path, "ENVIRONMENT": programs.parent, "PROGRAMS": programs}
    for name, path in {**paths, "PYTHON": programs / "python"}.items():
        monkeypatch.setattr(run, name, path)
    monkeypatch.setattr(run.venv, "create", create)
    monkeypatch.setattr(
        run.subprocess, "call", lambda words, **_: folder.commands.append(words) or folder.status
    )
    monkeypatch.setattr(run, "longest_windows_path", lambda: None)
    folder.be = lambda machine: monkeypatch.setattr(run, "this_machine", lambda: machine)
    folder.be(WINDOWS)
    return folder


@pytest.mark.parametrize(
    ("machine", "words"),
    [
        (WINDOWS._replace(python=(3, 10)), r"3\.11 to 3\.15, and this is 3\.10\.\n.*py -V:3\.13 "),
        (WINDOWS._replace(python=(3, 16)), r"this is 3\.16"),
        (WINDOWS._replace(processor="arm64"), r"ARM64.*\n.*Windows installer \(64-bit\)"),
        (WINDOWS._replace(processor="win32", standard=False), "standard 64-bit"),
        (INTEL._replace(python=(3, 14)), r"3\.11 to 3\.13 on Intel Macs.*\n.*python3\.13 scripts/run\.py"),
        (INTEL._replace(macos=11), "macOS 12 or later"),
        (SILICON._replace(macos=13), "macOS 14 or later"),
        (SILICON._replace(python=(3, 9)), r"this is 3\.9"),
    ],
)
def test_a_machine_without_wheels_is_told_what_to_do_before_anything_is_made(folder, machine, words):
    folder.be(machine)
    with pytest.raises(SystemExit, match=words):
        run.main([])
    assert (folder.made, folder.commands) == (0, [])


@pytest.mark.parametrize(
    "machine", [WINDOWS, INTEL, SILICON._replace(macos=None), Machine("linux", "x86_64", (3, 13))]
)
def test_the_advised_python_installs_once_and_from_wheels_alone(folder, machine):
    assert "{}.{}".format(*machine.python) == run.ADVISED_PYTHON
    folder.be(machine)
    run.install("")
    folder.be(machine._replace(python=(3, 9)))  # Any Python may start what is set up.
    run.install("")
    (command,) = folder.commands
    assert "--only-binary=:all:" in command


def test_a_failed_install_is_tried_again(folder):
    folder.be(WINDOWS._replace(python=(3, 15)))
    folder.status = 1
    with pytest.raises(SystemExit, match=r"internet.*\n.*install Python 3\.13"):
        run.install("")
    folder.status = 0
    run.install("")
    assert len(folder.commands) == 2


def test_an_environment_of_another_python_is_not_reused(folder, monkeypatch):
    run.PROGRAMS.mkdir(parents=True)
    (run.PROGRAMS / "pip").touch()
    monkeypatch.setattr(run, "PYTHON", run.Path(sys.executable))
    assert run.environment_is_ours()
    monkeypatch.setattr(run.sysconfig, "get_config_var", lambda _: ".cp313-win_arm64.pyd")
    assert not run.environment_is_ours()


@pytest.mark.parametrize(
    ("reported", "macos"), [("13.6.1", 13), ("10.15.7", 10), ("10.16", None), ("", None)]
)
def test_the_version_of_macos(monkeypatch, reported, macos):
    monkeypatch.setattr(run.platform, "mac_ver", lambda: (reported, (), ""))
    assert run.this_machine().macos == macos


def test_a_folder_too_deep_for_windows_is_refused(folder, monkeypatch):
    deepest = len(str(folder.root / ".venv/Lib/site-packages" / ("x" * run.LONGEST_INSTALLED_PATH)))
    monkeypatch.setattr(run, "longest_windows_path", lambda: deepest - 1)
    with pytest.raises(SystemExit, match="shorter path"):
        run.install("")
    monkeypatch.setattr(run, "longest_windows_path", lambda: deepest)
    run.install("")
    assert folder.made == 1


def test_the_link_to_the_checkout_needs_no_code_page(folder):
    link = folder.root / ".venv/Lib/site-packages/_editable_impl_pcenter.pth"
    link.parent.mkdir(parents=True)
    link.write_text("C:/Users/José/pcenter", encoding="utf-8")
    run.install("")
    assert (link.parent / link.read_text("ascii")).resolve() == folder.root.resolve()


def test_the_declared_libraries_are_those_that_are_imported():
    source = "\n".join(path.read_text("utf-8") for path in (run.ROOT / "pcenter").rglob("*.py"))
    statement = r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?(?:  #.*)?$)"
    imported = {"".join(names) for names in re.findall(statement, source, re.MULTILINE)}
    only_files = {"xstatic"}
    assert imported - sys.stdlib_module_names - {"pcenter"} == set(check_install.libraries()) - only_files


def test_a_dependency_that_only_the_other_machine_has_must_be_among_the_wheels():
    from scripts.check_platforms import markers, unmet

    needs = ["App[maps]>=1", "fast<2; platform_machine == 'x86_64'"]
    own = ["zones; os_name == 'nt'", "tiles; extra == 'maps'", "docs; extra == 'docs'"]
    chosen = [{"name": "app", "version": "1", "requires_dist": own}, {"name": "fast", "version": "2"}]
    assert set(unmet(needs, chosen, markers("windows", "3.13"))) == {own[0], own[1]}
    assert set(unmet(needs, chosen, markers("intel-mac", "3.13"))) == {needs[1], own[1]}
