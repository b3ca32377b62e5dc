"""MkDocs hooks. The pages are written to be read in the repository; these make the same links and equations
work in the site, with nothing fetched from the network.
"""

import html
import os
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_OUTWARD = re.compile(r"\]\(((?:\.\./)+[^)#\s]+)(#[^)]*)?\)")
_MATH = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".rviz": "yaml"}


def on_files(files, config):
    """The README is the front page, and each file of the project that a page links to gets a page."""
    readme = (ROOT / "README.md").read_text()
    front = re.sub(r'(\]\(|src=")(?!https?:|#)(docs/)?', lambda m: m[1] + ("" if m[2] else "../"), readme)
    files.append(File.generated(config, "index.md", content=front))
    pages = files.documentation_pages()
    linked = {_outside(page, link) for page in pages for link, _ in _OUTWARD.findall(page.content_string)}
    for path in sorted(filter(None, linked)):
        files.append(File.generated(config, f"source/{path}.md", content=_listing(path)))
    return files


def on_page_markdown(markdown, page, **_):
    def inward(match):
        path = _outside(page.file, match[1])
        here = Path(page.file.src_uri).parent
        return f"]({os.path.relpath(f'source/{path}.md', here)})" if path else match[0]

    return _OUTWARD.sub(inward, markdown)


def on_page_content(content, **_):
    def to_mathml(match):
        latex = html.unescape(match[2]).replace(r"\arg", r"\operatorname{arg}\,")  # the converter lacks it
        if match[1] == "span":
            return _converted(latex, "inline")
        parts = "".join(_converted(part, "block") for part in latex.split(r"\qquad"))
        return f'<div class="equations">{parts}</div>'

    return _MATH.sub(to_mathml, content)


def _converted(latex, display):
    mathml = convert(latex, display=display)
    if unknown := re.search(r"\\[A-Za-z]+", mathml):
        raise PluginError(f"{unknown[0]} would be printed as it stands, in the equation {latex}")
    return mathml


def _outside(file, link):
    """The link's path from the project's root, if it leaves the docs and leads somewhere."""
    target = (DOCS / file.src_uri).parent.joinpath(link).resolve()
    return target.relative_to(ROOT) if target.exists() and DOCS not in target.parents else None


def _listing(path):
    target = ROOT / path
    if target.is_dir():
        text = "\n".join(sorted(entry.name for entry in target.iterdir() if entry.name != "__pycache__"))
    else:
        text = target.read_text()
    head = f"---\nhide: [toc]\nsearch:\n  exclude: true\n---\n# `{path}`\n"
    return f"{head}\n`````{_LANGUAGES.get(target.suffix, 'text')}\n{text}\n`````\n"
