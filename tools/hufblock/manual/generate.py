"""Writes the table in options.py into the parser, the help, the man page, the completion and docs/cli.md.

usage: generate.py [--check] [ROOT]

It replaces the lines between the two marks in each file. With --check it only names the files that are stale.
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from options import ENVIRONMENT, LEVELS, SECTIONS, Option

OPTIONS = [option for section in SECTIONS.values() for option in section]
HELP_COLUMN = 25


def identifier(option: Option) -> str:
    if option.names == LEVELS:
        return "level"
    name = option.names.partition("--")[2].replace("-", "_")
    return "to_stdout" if name == "stdout" else name  # stdout is a macro


def heading(option: Option, mark: str = "") -> str:
    """Such as "-o, --output FILE", with each part between two of `mark`."""
    names = option.names.split()
    if option.names == LEVELS:
        return f"{mark}{names[0]}{mark} to {mark}{names[-1]}{mark}"
    if option.value:
        names[-1] += f"[={option.value}]" if option.optional else f" {option.value}"
    return ", ".join(mark + name + mark for name in names)


def prose(summary: str, details: str = "") -> str:
    return re.sub(r"(?<!\S)(--?\w+)", r"`\1`", summary) + f". {details}".rstrip()


def help_text() -> Iterator[str]:
    for title, section in SECTIONS.items():
        yield from ("", f"{title}:")
        yield from (f"  {heading(option):{HELP_COLUMN}}{option.summary}" for option in section)
    yield from ("", "Environment:")
    yield from (f"  {name:{HELP_COLUMN}}{summary}" for name, summary in ENVIRONMENT.items())


def cpp() -> Iterator[str]:
    yield "enum class Option {"
    yield from (f"  {identifier(option)}," for option in OPTIONS)
    yield from ("};", "", "inline constexpr Spelling kSpellings[] = {")
    for option in OPTIONS:
        value = "optional" if option.optional else "required" if option.value else "none"
        for name in f"{option.names} {option.synonyms}".split():
            yield f'    {{"{name}", Option::{identifier(option)}, Value::{value}}},'
    yield from ("};", "", 'inline constexpr std::string_view kOptionsHelp = R"(')
    yield from help_text()
    yield ')";'


def markdown() -> Iterator[str]:
    for title, section in SECTIONS.items():
        yield from ("", f"| {title} | |", "|---|---|")
        yield from (f"| {heading(option, '`')} | {prose(option.summary, option.details)} |" for option in section)
    yield from ("", "| Environment | |", "|---|---|")
    yield from (f"| `{name}` | {prose(summary)} |" for name, summary in ENVIRONMENT.items())
    yield ""


def roff(text: str) -> str:
    """The leading escape keeps a line that starts with a full stop from being a request."""
    return "\\&" + re.sub(r"`(.*?)`", r"\\fB\1\\fR", text.replace("-", "\\-"))


def man() -> Iterator[str]:
    for title, section in SECTIONS.items():
        yield f".SS {title}"
        for option in section:
            yield from (".TP", roff(heading(option, "`")), roff(prose(option.summary, option.details)))
    yield ".SH ENVIRONMENT"
    for name, summary in ENVIRONMENT.items():
        yield from (".TP", f".B {name}", roff(prose(summary)))


def bash() -> Iterator[str]:
    yield "  local options=("
    yield from (f"    {option.names}" for option in OPTIONS)
    yield "  )"
    readers = [name for option in OPTIONS if option.reads_archives for name in option.names.split()]
    flags = [name for option in OPTIONS if not option.value for name in option.names.split()]
    long_readers = "|".join(name for name in readers if len(name) > 2)
    letters = ["".join(name[1] for name in names if len(name) == 2) for names in (flags, readers)]
    yield f"  local reading='^-[{letters[0]}]*[{letters[1]}]|^({long_readers})$'"
    yield "  case $previous in"
    for option in OPTIONS:
        if option.choices:
            action = ("[[ $joined ]] && " if option.optional else "") + f"choices='{option.choices}'"
        else:
            action = {"FILE": "kind='file'", "PATH": "kind='file'", "DIR": "kind='directory'"}.get(
                option.value, "return"
            )
        if option.value:
            yield f"    {' | '.join(option.names.split())}) {action} ;;"
    yield "  esac"


FILES: dict[str, Callable[[], Iterator[str]]] = {
    "tools/hufblock/args/option_table.hpp": cpp,
    "tools/hufblock/manual/hufblock.1": man,
    "tools/hufblock/manual/hufblock.bash": bash,
    "docs/cli.md": markdown,
}


def refreshed(text: str, lines: Iterator[str]) -> str:
    parts = re.fullmatch(r"(.*Generated from [^\n]*\n).*?([^\n]*End of the generated part.*)", text, re.DOTALL)
    if parts is None:
        raise SystemExit("a file has lost the marks around its generated part")
    return parts[1] + "".join(line + "\n" for line in lines) + parts[2]


def main() -> int:
    parser = argparse.ArgumentParser(description="Writes the table of options into the files that show it.")
    parser.add_argument("--check", action="store_true", help="only name the files that are stale")
    parser.add_argument("root", nargs="?", type=Path, default=Path(__file__).resolve().parents[3])
    arguments = parser.parse_args()
    stale = False
    for name, generate in FILES.items():
        path = arguments.root / name
        text = path.read_text(encoding="utf-8")
        fresh = refreshed(text, generate())
        if fresh != text and arguments.check:
            print(f"{name} is stale: run tools/hufblock/manual/generate.py")
            stale = True
        elif fresh != text:
            path.write_text(fresh, encoding="utf-8")
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
