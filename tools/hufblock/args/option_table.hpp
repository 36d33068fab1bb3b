// The options that the command accepts, and their help.
#pragma once

#include <string_view>

namespace hfb::cli {

enum class Option;
enum class Value { none, required, optional };

// One way to write an option. `name` is a string literal, with its dashes.
struct Spelling {
  std::string_view name;
  Option option;
  Value value;
};

// Generated from manual/options.py by manual/generate.py.
enum class Option {
  decompress,
  test,
  list,
  analyze,
  bench,
  help,
  version,
  to_stdout,
  output,
  output_dir,
  recursive,
  files_from,
  null,
  base,
  force,
  direct,
  keep,
  rm,
  no_sparse,
  no_name,
  level,
  fast,
  best,
  threads,
  block_size,
  filter,
  width,
  compat,
  flush_timeout,
  format,
  range,
  salvage,
  pass_through,
  max_output,
  quiet,
  verbose,
  json,
  codes,
  tree,
};

inline constexpr Spelling kSpellings[] = {
    {"-d", Option::decompress, Value::none},
    {"--decompress", Option::decompress, Value::none},
    {"--uncompress", Option::decompress, Value::none},
    {"-t", Option::test, Value::none},
    {"--test", Option::test, Value::none},
    {"-l", Option::list, Value::none},
    {"--list", Option::list, Value::none},
    {"--analyze", Option::analyze, Value::none},
    {"--bench", Option::bench, Value::none},
    {"-h", Option::help, Value::none},
    {"--help", Option::help, Value::none},
    {"-V", Option::version, Value::none},
    {"--version", Option::version, Value::none},
    {"-c", Option::to_stdout, Value::none},
    {"--stdout", Option::to_stdout, Value::none},
    {"--to-stdout", Option::to_stdout, Value::none},
    {"-o", Option::output, Value::required},
    {"--output", Option::output, Value::required},
    {"--output-dir", Option::output_dir, Value::required},
    {"-r", Option::recursive, Value::none},
    {"--recursive", Option::recursive, Value::none},
    {"--files-from", Option::files_from, Value::required},
    {"--null", Option::null, Value::none},
    {"--base", Option::base, Value::required},
    {"-f", Option::force, Value::none},
    {"--force", Option::force, Value::none},
    {"--direct", Option::direct, Value::none},
    {"-k", Option::keep, Value::none},
    {"--keep", Option::keep, Value::none},
    {"--rm", Option::rm, Value::none},
    {"--no-sparse", Option::no_sparse, Value::none},
    {"-n", Option::no_name, Value::none},
    {"--no-name", Option::no_name, Value::none},
    {"-1", Option::level, Value::none},
    {"-2", Option::level, Value::none},
    {"-3", Option::level, Value::none},
    {"-4", Option::level, Value::none},
    {"-5", Option::level, Value::none},
    {"-6", Option::level, Value::none},
    {"-7", Option::level, Value::none},
    {"-8", Option::level, Value::none},
    {"-9", Option::level, Value::none},
    {"-0", Option::level, Value::none},
    {"--fast", Option::fast, Value::none},
    {"--best", Option::best, Value::none},
    {"-T", Option::threads, Value::required},
    {"--threads", Option::threads, Value::required},
    {"-B", Option::block_size, Value::required},
    {"--block-size", Option::block_size, Value::required},
    {"--filter", Option::filter, Value::required},
    {"--width", Option::width, Value::required},
    {"--compat", Option::compat, Value::required},
    {"--flush-timeout", Option::flush_timeout, Value::required},
    {"--format", Option::format, Value::required},
    {"--range", Option::range, Value::required},
    {"--salvage", Option::salvage, Value::none},
    {"--pass-through", Option::pass_through, Value::none},
    {"--max-output", Option::max_output, Value::required},
    {"-q", Option::quiet, Value::none},
    {"--quiet", Option::quiet, Value::none},
    {"-v", Option::verbose, Value::none},
    {"--verbose", Option::verbose, Value::none},
    {"--json", Option::json, Value::none},
    {"--codes", Option::codes, Value::none},
    {"--tree", Option::tree, Value::optional},
};

inline constexpr std::string_view kOptionsHelp = R"(

Instead of compressing:
  -d, --decompress         Decompress .hfb or .hfmn files
  -t, --test               Decode and check, and write nothing
  -l, --list               List sizes; with -v, also the methods chosen
  --analyze                Show a file's entropy and how it compresses
  --bench                  Time levels, threads, block sizes and kernels
  -h, --help               Print the help
  -V, --version            Print the version and the kernel in use

Files:
  -c, --stdout             Write to standard output
  -o, --output FILE        Write to FILE
  --output-dir DIR         Write the outputs into DIR
  -r, --recursive          Descend into directories
  --files-from FILE        Take more inputs from FILE, one name to a line
  --null                   Names in that list end with a zero byte
  --base PATH              Code against PATH, which restoring then needs too
  -f, --force              Replace outputs, follow links, use a terminal
  --direct                 Read and write files past the page cache
  -k, --keep               Keep sources (the default)
  --rm                     Remove each source once its output is on disk
  --no-sparse              Write and read zeros instead of holes
  -n, --no-name            Accepted for gzip's sake; no name is ever stored

Compression:
  -1 to -9                 The level; the default is -3
  --fast                   The same as -1
  --best                   The same as -9
  -T, --threads N          Threads, also for decoding; 0, the default, is all
  -B, --block-size SIZE    4K to 64M; the default is 1M
  --filter NAME            auto (the default), none, planes, float or delta
  --width N                Bytes in an element or a record, from 1 to 256
  --compat N               With 1 or 2, write only what 1.0 or 1.1 can read
  --flush-timeout MS       Write out piped input within MS milliseconds
  --format NAME            hfb (the default) or hfmn, CompressKit's format

Decompression:
  --range OFFSET:LENGTH    Decode only that range, to standard output or -o
  --salvage                Recover all intact blocks; write zeros for others
  --pass-through           With -dc, copy input that is not an archive
  --max-output SIZE        Fail rather than give more than SIZE for an input

Reports:
  -q, --quiet              No warnings and no progress bar
  -v, --verbose            Report on each file
  --json                   Print --list, --analyze or --bench as JSON
  --codes                  Add the table of codes to --analyze
  --tree[=dot]             Add the code tree, or print it alone for Graphviz

Environment:
  HUFBLOCK_LEVEL           The level, unless an option gives one
  HUFBLOCK_THREADS         The number of threads, unless -T gives one
  HUFBLOCK_KERNEL          The kernel: avx512, avx512bw, avx2, neon or portable
  TMPDIR                   Temporary space for --format hfmn and --base
)";
// End of the generated part.

}  // namespace hfb::cli
