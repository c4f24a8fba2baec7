"""Fails if a link in a page leads nowhere, or if any file names a page that does not exist."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

FENCED_CODE = re.compile(r"^ *```.*?^ *```", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\(([^)\s]+)\)")
NAMED_PAGE = re.compile(r"(?<![\w-])docs/[\w/-]+\.md")


def prose(page: Path) -> str:
    return FENCED_CODE.sub("", page.read_text())


def anchors(page: Path) -> Iterator[str]:
    """Yields the name that GitHub and GitLab give each heading."""
    seen: Counter[str] = Counter()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        words = LINK.sub("", heading).lower()
        name = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        yield f"{name}-{seen[name]}" if seen[name] else name
        seen[name] += 1


def broken_links(page: Path) -> Iterator[str]:
    for link in LINK.findall(prose(page)):
        if "://" in link:
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def broken_names(file: Path) -> Iterator[str]:
    for name in NAMED_PAGE.findall(file.read_text(errors="replace")):
        if not Path(name).exists():
            yield name


def main() -> int:
    listed = subprocess.check_output(["git", "ls-files", "-z"], text=True)
    files = [Path(name) for name in listed.split("\0") if name]
    faults = [(file, name) for file in files for name in broken_names(file)]
    pages = [file for file in files if file.suffix == ".md"]
    faults += [(page, link) for page in pages for link in broken_links(page)]
    for file, link in faults:
        print(f"{file}: {link} leads nowhere", file=sys.stderr)
    print(f"{len(pages)} pages, {len(faults)} broken links")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
