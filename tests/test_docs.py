import re
import runpy
from pathlib import Path

import pytest

from abrviewer import __version__, api
from abrviewer.gui.shell.actions import MENUS, plain_text

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_generated_pages_are_current():
    for name, write in runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == write(), "run python docs/generate.py"


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_to_sections_name_a_heading():
    links = [
        (page, page.parent / file if file else page, anchor)
        for page in PAGES
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 10
    assert [(page.name, anchor) for page, target, anchor in links if anchor not in anchors(target)] == []


def test_commands_are_in_the_menus_that_the_manual_names():
    first_words = {
        (title.lstrip("&"), re.match(r"\w+", plain_text(action))[0])
        for title, actions in MENUS.items()
        for action in actions
        if action
    }
    menus = "|".join(title.lstrip("&") for title in MENUS)
    text = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = set(re.findall(rf"\b({menus})\s+>\s+(\w+)", text))
    assert len(named) > 10
    assert named - first_words == set()


def test_the_files_that_the_architecture_names_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    named = re.findall(r"`([\w/]+/\w+\.py)`", text)
    assert len(named) > 30
    assert [
        name for name in named if not any((top / name).exists() for top in (ROOT, ROOT / "abrviewer"))
    ] == []


@pytest.mark.parametrize(
    ("page", "printed"), [("python.md", "fit_latency_ms 32"), ("project-file.md", "auto Simulated 0-001")]
)
def test_the_examples_run(page, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    api.simulate_recovery("study.h5")
    (code,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )
    exec(code, {})
    assert printed in capsys.readouterr().out
