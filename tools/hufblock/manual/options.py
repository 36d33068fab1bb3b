"""The command's options and environment variables. After a change here, run generate.py beside this file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Option:
    """`summary` is the line in --help. The manuals add `details`, where backquotes mark what is typed."""

    names: str  # between spaces; the first long one also names the option in C++
    summary: str
    details: str = ""
    value: str = ""  # what the manuals call its value
    optional: bool = False  # whether the value may be left out
    choices: str = ""  # what the completion offers; FILE, PATH and DIR complete as names
    synonyms: str = ""  # accepted, but not listed
    reads_archives: bool = False  # whether the completion then offers archives alone


# The manuals list these as one option, "-1 to -9".
LEVELS = "-1 -2 -3 -4 -5 -6 -7 -8 -9"

SECTIONS = {
    "Instead of compressing": [
        Option(
            "-d --decompress",
            "Decompress .hfb or .hfmn files",
            "The suffix is removed from the name, and the format is recognised by its content. "
            "Compression options are ignored.",
            synonyms="--uncompress",
            reads_archives=True,
        ),
        Option("-t --test", "Decode and check, and write nothing", reads_archives=True),
        Option("-l --list", "List sizes; with -v, also the methods chosen", reads_archives=True),
        Option("--analyze", "Show a file's entropy and how it compresses"),
        Option("--bench", "Time levels, threads, block sizes and kernels"),
        Option("-h --help", "Print the help"),
        Option("-V --version", "Print the version and the kernel in use"),
    ],
    "Files": [
        Option("-c --stdout", "Write to standard output", "Several inputs are joined.", synonyms="--to-stdout"),
        Option("-o --output", "Write to FILE", "It takes one input, and may be a FIFO, a device or `-`.", value="FILE"),
        Option(
            "--output-dir",
            "Write the outputs into DIR",
            "It is created if need be. Trees are mirrored as by `cp -r`: `-r a/b` writes `DIR/b/...`, and `-r a/b/.` "
            "writes `DIR/...`. If two inputs have one output, the second fails.",
            value="DIR",
        ),
        Option("-r --recursive", "Descend into directories"),
        Option(
            "--files-from",
            "Take more inputs from FILE, one name to a line",
            "`-` reads the list from standard input. An empty list is no error.",
            value="FILE",
        ),
        Option("--null", "Names in that list end with a zero byte", "`find -print0` writes such a list."),
        Option(
            "--base",
            "Code against PATH, which restoring then needs too",
            "Only what differs from PATH is stored. "
            "PATH is a file, an archive that needs no base itself, or a directory of those.",
            value="PATH",
        ),
        Option(
            "-f --force",
            "Replace outputs, follow links, use a terminal",
            "It also allows compressing a file whose name has an archive's suffix, and writing over a block device.",
        ),
        Option(
            "--direct",
            "Read and write files past the page cache",
            "It is for files that are larger than memory. With `--bench`, it also times the file's disk.",
        ),
        Option("-k --keep", "Keep sources (the default)"),
        Option("--rm", "Remove each source once its output is on disk"),
        Option(
            "--no-sparse",
            "Write and read zeros instead of holes",
            "By default, whole pages of zeros become holes in a regular file that is restored, "
            "and the holes of a source are not read.",
        ),
        Option("-n --no-name", "Accepted for gzip's sake; no name is ever stored"),
    ],
    "Compression": [
        Option(
            LEVELS,
            "The level; the default is -3",
            "`-1` uses Huffman coding and filters alone. Higher levels search ever harder for repeats and "
            "transforms. `-0` means `-1`.",
            synonyms="-0",
        ),
        Option("--fast", "The same as -1"),
        Option("--best", "The same as -9"),
        Option(
            "-T --threads",
            "Threads, also for decoding; 0, the default, is all",
            "All means as many as CPU affinity and cgroup quotas allow. The output doesn't depend on the number.",
            value="N",
        ),
        Option(
            "-B --block-size",
            "4K to 64M; the default is 1M",
            "Each block is coded by one thread, and is read or lost as a whole. Repeats are found only within a block.",
            value="SIZE",
            choices="64K 256K 1M 4M 16M",
        ),
        Option(
            "--filter",
            "auto (the default), none, planes, float or delta",
            "`planes` suits ids and float16, `float` bfloat16 and float32, and `delta` audio, images and timestamps. "
            "Any name but `auto` uses only that filter, with no search for repeats.",
            value="NAME",
            choices="auto none planes float delta",
        ),
        Option(
            "--width",
            "Bytes in an element or a record, from 1 to 256",
            "By default it is found from the data. A named filter and `--compat=1` take only 1, 2, 4 or 8.",
            value="N",
            choices="1 2 4 8",
        ),
        Option(
            "--compat",
            "With 1 or 2, write only what 1.0 or 1.1 can read",
            "The default, 0, allows every method. "
            "Release 1.1 cannot read text that was split into columns, and 1.0 cannot read matches, arrays or bases "
            "either.",
            value="N",
            choices="0 1 2",
        ),
        Option(
            "--flush-timeout",
            "Write out piped input within MS milliseconds",
            "Each flush ends a frame, so that the output is then a complete archive. Send the output through `>` or "
            "`>>`, since a file that hufblock creates would appear only at the end. On TERM, INT or HUP it writes out "
            "what it has read before it exits. A second signal ends it at once.",
            value="MS",
        ),
        Option(
            "--format",
            "hfb (the default) or hfmn, CompressKit's format",
            "HFMN has no checksum, index or parallel decoding, and its files cannot be joined. "
            "Only `-d` and `-t` apply to them.",
            value="NAME",
            choices="hfb hfmn",
        ),
    ],
    "Decompression": [
        Option(
            "--range",
            "Decode only that range, to standard output or -o",
            "Both are sizes, and `OFFSET:` runs to the end. A range that crosses the end gives what exists. "
            "Implies `-d`.",
            value="OFFSET:LENGTH",
            reads_archives=True,
        ),
        Option(
            "--salvage",
            "Recover all intact blocks; write zeros for others",
            "It lists what is lost or unconfirmed, keeps its output, and exits with 1 if anything was damaged. "
            "Implies `-d`.",
            reads_archives=True,
        ),
        Option(
            "--pass-through",
            "With -dc, copy input that is not an archive",
            "Other compressors' files are copied as they are, and `-r` takes every regular file.",
        ),
        Option(
            "--max-output",
            "Fail rather than give more than SIZE for an input",
            "Use it on files that you don't trust.",
            value="SIZE",
        ),
    ],
    "Reports": [
        Option("-q --quiet", "No warnings and no progress bar", "A listing loses its heading and its total."),
        Option("-v --verbose", "Report on each file"),
        Option("--json", "Print --list, --analyze or --bench as JSON"),
        Option("--codes", "Add the table of codes to --analyze", "Implies `--analyze`."),
        Option(
            "--tree",
            "Add the code tree, or print it alone for Graphviz",
            "Implies `--analyze`.",
            value="dot",
            optional=True,
            choices="text dot",
        ),
    ],
}

ENVIRONMENT = {
    "HUFBLOCK_LEVEL": "The level, unless an option gives one",
    "HUFBLOCK_THREADS": "The number of threads, unless -T gives one",
    "HUFBLOCK_KERNEL": "The kernel: avx512, avx512bw, avx2, neon or portable",
    "TMPDIR": "Temporary space for --format hfmn and --base",
}
