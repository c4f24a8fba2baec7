"""Usage: learn.py FOLDER [PAGE...]. Follows the pages, and fails where one of them is untrue.

Each page starts in an empty folder, after the commands of the folder's README.md. On a page:

- A block whose paragraph ends in "as `NAME`:" is saved under that name.
- An `sh` block is run, and must succeed.
- A `text` block is what the last `sh` block printed. Spaces and empty lines do not count, and
  "..." stands for any lines, or for the rest of a line.
- Numbers must be the same, unless a comment such as <!-- within 0.05, ms within 60% --> stands
  above the block. A margin that names a unit is for the numbers in front of that unit. Only a
  margin in percent applies to whole numbers.
- A picture's title names the file that a command drew. The two must be the same, or on a page with
  margins have the same words. With RENEW_PICTURES=1 the page's picture is replaced instead.
- Every path in results/ that the page names must exist in the end.
"""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"^(?P<lead>[^\n]*)\n+```(?P<kind>\w*)\n(?P<body>.*?)^```(?=\n)", re.M | re.S)
PICTURE = re.compile(r'!\[[^]]*]\((\S+)(?: "([^"]*)")?\)')
MARGIN = re.compile(r"(?:(\w+) )?within ([\d.]+)(%?)")
NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
SKIPPED = 77

# For each unit, or "" for the rest: the margin, and whether it is in percent.
Margins = dict[str, tuple[float, bool]]
Line = list[str]


class Untrue(Exception):
    """A page says something that did not happen."""


def word_fits(said: str, printed: str, margin: tuple[float, bool] | None) -> bool:
    if margin is None or not (NUMBER.fullmatch(said) and NUMBER.fullmatch(printed)):
        return said == printed
    size, is_percent = margin
    if is_percent:
        size *= abs(float(said)) / 100
    elif "." not in said:
        size = 0
    return abs(float(said) - float(printed)) <= size


def line_fits(said: Line, printed: Line, margins: Margins) -> bool:
    if said[-1] == "...":
        said, printed = said[:-1], printed[: len(said) - 1]
    return len(said) == len(printed) and all(
        word_fits(word, other, margins.get(unit, margins.get("")))
        for word, other, unit in zip(said, printed, [*said[1:], ""])
    )


def lines_fit(said: list[Line], printed: list[Line], margins: Margins) -> bool:
    if not said:
        return not printed
    if said[0] == ["..."]:
        return any(lines_fit(said[1:], printed[n:], margins) for n in range(len(printed) + 1))
    if not printed or not line_fits(said[0], printed[0], margins):
        return False
    return lines_fit(said[1:], printed[1:], margins)


def check_output(said: str, printed: str, lead: str) -> None:
    def lines(text: str) -> list[Line]:
        return [line.split() for line in text.splitlines() if line.strip()]

    found = MARGIN.findall(lead) if lead.startswith("<!--") else []
    margins = {unit: (float(size), bool(percent)) for unit, size, percent in found}
    if not lines_fit(lines(said), lines(printed), margins):
        raise Untrue(f"it shows\n\n{said}\nbut the command printed\n\n{printed}")


def check_picture(shown: Path, drawn: Path, is_exact: bool) -> None:
    def words(picture: Path) -> list[str]:
        labels = re.findall(r">([^<]+)</text>", picture.read_text())
        return [label for label in labels if not NUMBER.fullmatch(label)]

    if not drawn.is_file():
        raise Untrue(f"the title of {shown.name} names no file that a command drew")
    if os.environ.get("RENEW_PICTURES"):
        shutil.copyfile(drawn, shown)
    if shown.read_text() != drawn.read_text() if is_exact else words(shown) != words(drawn):
        raise Untrue(f"{shown.name} is not what its command draws; see RENEW_PICTURES in learn.py")


def run(commands: str) -> str:
    shell = ["bash", "-euo", "pipefail", "-c", commands]
    done = subprocess.run(shell, capture_output=True, text=True, check=False)
    if done.returncode:
        raise Untrue(f"this failed:\n\n{commands}\n{done.stdout}{done.stderr}")
    return done.stdout


def follow(page: Path, set_up: str, has_pandas: bool) -> None:
    text = page.read_text()
    folder = Path(run(set_up + "pwd").strip())
    if not folder.is_relative_to(Path.cwd() / "scratch"):
        raise Untrue(f"the set-up leads to {folder}, and not into scratch/")
    blocks = BLOCK.findall(text)
    if 2 * len(blocks) != text.count("```"):
        raise Untrue("a block is indented, not closed, or has no line above it")

    cannot_run: list[str] = []
    printed: str | None = ""
    for lead, kind, body in blocks:
        if saved := re.search(r"as `([^`]+)`:$", lead):
            (folder / saved[1]).write_text(body)
            if "import pandas" in body and not has_pandas:
                cannot_run.append(saved[1])
        elif kind == "sh":
            printed = None if any(name in body for name in cannot_run) else run(set_up + body)
        elif kind != "text":
            raise Untrue(f"this is no file, command or output:\n\n{body}")
        elif printed is not None:
            check_output(body, printed, lead)

    for shown, drawn in PICTURE.findall(text):
        check_picture(page.parent / shown, folder / drawn, "<!-- within" not in text)
    for path in re.findall(r"(?<![\w/])results/[\w/.-]*\w", text):
        if not (folder / path).exists():
            raise Untrue(f"no command wrote {path}")


def main() -> int:
    folder = Path(sys.argv[1])
    index = folder / "README.md"
    set_up = "".join(body for _, kind, body in BLOCK.findall(index.read_text()) if kind == "sh")
    pages = [folder / name for name in sys.argv[2:]] or sorted(set(folder.glob("*.md")) - {index})
    has_pandas = importlib.util.find_spec("pandas") is not None
    status = 0 if pages else 1
    for page in pages:
        shutil.rmtree("scratch", ignore_errors=True)
        try:
            follow(page, set_up, has_pandas)
        except Untrue as fault:
            print(f"{page}: {fault}")
            status = 1
    if status == 0 and not has_pandas:
        print("pandas is not installed, so its block was not run; all the others passed")
        return SKIPPED
    return status


if __name__ == "__main__":
    sys.exit(main())
