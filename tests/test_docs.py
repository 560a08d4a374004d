import re
import tomllib

from build_scripts.make_methods_page import PAGE, page
from engine.core.problems import Problems
from engine.project.document import Document
from engine.project.project import load_project
from tests.support import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "assets/manual/manual.md"]


def test_the_methods_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == page(), "run build_scripts/make_methods_page.py"


def test_links_and_pictures_exist():
    links = [
        (file, link)
        for file in PAGES
        for link in re.findall(r"\]\(([^)#]+)[^)]*\)", file.read_text("utf-8"))
    ]
    assert links
    assert [(file.name, link) for file, link in links if not (file.parent / link).exists()] == []


def test_the_project_file_examples_have_only_known_keys():
    pages = [
        (ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("project-file", "decisions")
    ]
    text = "\n".join(re.findall(r"```toml\n(.*?)```", "".join(pages), re.DOTALL))
    problems = Problems()
    load_project(Document(text, ROOT), problems)
    assert (list(problems), tomllib.loads(text)["format"]) == ([], 1)
