import doctest
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_manual_prints_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = (ROOT / "docs" / "python.md").read_text().split("```")[1::2]
    text = "\n".join(block.removeprefix("pycon") for block in blocks if block.startswith("pycon"))
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(
        doctest.DocTestParser().get_doctest(text, {}, "python.md", "python.md", 0)
    )
    assert outcome.attempted > 10 and not outcome.failed
