import pkgutil
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("validation/*/README.md"))]


@pytest.mark.parametrize("name", ["case-keys.md", "variables.md"])
def test_the_generated_reference_is_current(name):
    page = runpy.run_path(ROOT / "docs/make_reference.py")["PAGES"][name]()
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == page, "run python docs/make_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_architecture_page_names_what_exists():
    spans = re.findall(r"`([\w./]+)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    paths = [span for span in spans if "/" in span and not span.startswith(".venv")]
    places = (ROOT, ROOT / "python/oxycline", ROOT / "fortran")
    assert [path for path in paths if not any((place / path).exists() for place in places)] == []
    dotted = [span for span in spans if re.fullmatch(r"\w+(\.\w+)+", span)]
    names = [name for name in dotted if not name.endswith((".py", ".f90", ".build")) and name[0].islower()]
    assert len(paths) > 10 and len(names) > 5
    for name in names:
        pkgutil.resolve_name(f"oxycline.{name}")
