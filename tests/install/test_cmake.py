import re
import shlex
import shutil

import h5py
import pytest
from installing import (
    BESIDE_BUILD,
    BUILD,
    CMAKE_FLAGS,
    ROOT,
    code_blocks,
    git_source,
    remove_build,
    run,
)

COMPILERS = {"c": ["cc", "-std=c99"], "cpp": ["c++", "-std=c++20"]}


def install_and_move(build, folder):
    """Nothing may depend on where the files were first put."""
    run("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install_and_move(BUILD, tmp_path_factory.mktemp("prefix"))


def configure_consumer(folder, *options):
    shutil.copytree(ROOT / "tests/install/consumer", folder / "source")
    remove_build()
    run("cmake", "-S", folder / "source", "-B", BESIDE_BUILD, "-G", "Ninja", *CMAKE_FLAGS, *options)
    return BESIDE_BUILD


def build_and_run_consumer(build):
    run("cmake", "--build", build)
    return [run(program) for program in sorted(build.glob("from_*"))]


def compile_and_run(prefix, language, source, folder, *more_flags):
    (description,) = prefix.rglob("hufblock.pc")
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", "hufblock", PKG_CONFIG_PATH=description.parent))
    run(*COMPILERS[language], "-Wall", "-Wextra", "-Werror", source, "-o", folder / "program", *flags, *more_flags)
    return run(folder / "program", cwd=folder, LD_LIBRARY_PATH=description.parents[1])


def assert_has_none_of_our_tests(build):
    assert "Total Tests: 0" in run("ctest", "--test-dir", build, "--show-only")
    assert not re.search(r"Catch2_DIR|benchmark_DIR|CLI11_DIR", (build / "CMakeCache.txt").read_text())


def test_the_command_runs_from_any_prefix_and_has_its_manuals(prefix, tmp_path):
    (tmp_path / "text").write_text("installed")
    run(prefix / "bin/hufblock", tmp_path / "text")
    assert run(prefix / "bin/hufblock", "-dc", tmp_path / "text.hfb") == "installed"
    assert str(BUILD) not in run("ldd", prefix / "bin/hufblock")
    assert (prefix / "share/man/man1/hufblock.1").is_file()
    assert (prefix / "share/bash-completion/completions/hufblock").is_file()


def test_the_shared_library_is_versioned_and_exports_just_the_header(prefix):
    (library,) = prefix.rglob("libhufblock.so")
    assert "soname: [libhufblock.so.1]" in run("readelf", "--dynamic", library, LC_ALL="C")
    symbols = [line.split() for line in run("nm", "--dynamic", "--defined-only", library).splitlines()]
    exported = {name.partition("@")[0] for _, kind, name in symbols if kind != "A"}  # A is a version's name
    header = (prefix / "include/hufblock/hufblock.h").read_text()
    assert exported == set(re.findall(r"^HUFBLOCK_API [^(]*?(\w+)\(", header, re.MULTILINE))


def test_the_hdf5_filter_needs_no_other_library_of_ours_and_serves_h5repack(prefix, tmp_path):
    (plugin,) = prefix.glob("lib*/**/hdf5/plugin/libh5hufblock.so")
    assert not re.search(r"libhufblock|libhdf5", run("ldd", plugin))
    exported = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", plugin).split()
    assert exported == ["H5PLget_plugin_info", "H5PLget_plugin_type"]

    with h5py.File(tmp_path / "plain.h5", "w") as file:
        file.create_dataset("x", data=range(10_000), chunks=(10_000,))
    run("h5repack", "-f", "UD=46920,0,1,3", "plain.h5", "packed.h5", cwd=tmp_path, HDF5_PLUGIN_PATH=plugin.parent)
    run("h5diff", "plain.h5", "packed.h5", cwd=tmp_path, HDF5_PLUGIN_PATH=plugin.parent)
    assert (tmp_path / "packed.h5").stat().st_size < (tmp_path / "plain.h5").stat().st_size / 4


def test_find_package_serves_c_and_cxx(prefix, tmp_path):
    build = configure_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert build_and_run_consumer(build) == ["from C", "from C++"]


def test_the_examples_in_the_manual_build_with_pkg_config_and_run(prefix, tmp_path):
    blocks = code_blocks("library.md", *COMPILERS)
    assert {language for language, _ in blocks} == set(COMPILERS)
    for number, (language, code) in enumerate(blocks, 1):
        source = tmp_path / f"example{number}.{language}"
        source.write_text(code)
        compile_and_run(prefix, language, source, tmp_path, *["-ltbb"] * ("tbb/" in code))


def test_add_subdirectory_builds_a_static_library_that_plain_c_can_link(tmp_path):
    build = configure_consumer(tmp_path / "parent", f"-DFROM_FOLDER={ROOT}", "-DBUILD_SHARED_LIBS=OFF")
    assert_has_none_of_our_tests(build)
    assert build_and_run_consumer(build) == ["from C", "from C++"]

    static = install_and_move(build, tmp_path)
    assert [library.name for library in static.rglob("libhufblock*")] == ["libhufblock.a"]
    build = configure_consumer(tmp_path / "plain", f"-DCMAKE_PREFIX_PATH={static}", "-DWITH_CXX=OFF")
    assert build_and_run_consumer(build) == ["from C"]
    assert compile_and_run(static, "c", tmp_path / "plain/source/main.c", tmp_path) == "from C"


@pytest.mark.parametrize("and_build", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_fetch_content_takes_a_git_url(tmp_path, and_build):
    url, commit = git_source()
    options = [f"-DFROM_GIT={url}", f"-DCOMMIT={commit}", "-DBUILD_TESTING=ON"]
    build = configure_consumer(tmp_path, *options)
    assert_has_none_of_our_tests(build)
    if and_build:
        # Seen from a build folder in the fetched clone, the sources have the paths that ccache knows.
        clone = build / "_deps/hufblock-src"
        options.append(f"-DFETCHCONTENT_SOURCE_DIR_HUFBLOCK={clone}")
        run("cmake", "-S", tmp_path / "source", "-B", clone / "build", "-G", "Ninja", *CMAKE_FLAGS, *options)
        assert build_and_run_consumer(clone / "build") == ["from C", "from C++"]


def test_the_debian_package_depends_on_just_what_it_loads(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("hufblock_*.deb")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    command = tmp_path / "root/usr/bin/hufblock"
    assert run(command, "--version").startswith(f"hufblock {run('dpkg-deb', '--field', package, 'Version')}")

    (library,) = (tmp_path / "root").rglob("libhufblock.so")
    needed = set(re.findall(r"Shared library: \[(.*)\]", run("readelf", "--dynamic", command, library, LC_ALL="C")))
    owners = run("dpkg-query", "--search", *(f"*-linux-gnu/{name}" for name in needed - {"libhufblock.so.1"}))
    depends = {entry.split()[0] for entry in run("dpkg-deb", "--field", package, "Depends").split(",")}
    assert "libtbb12" in depends
    assert depends == {line.partition(":")[0] for line in owners.splitlines() if "-cross" not in line}


def test_one_message_names_all_the_missing_libraries(tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("TBB", "fmt")]
    output = run("cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", *hidden, succeeds=False)
    assert "sudo apt-get install libtbb-dev libfmt-dev\n" in output
    assert "the development files of TBB, fmt." in " ".join(output.split())
    run("cmake", "-S", ROOT, "-B", tmp_path, "-DHUFBLOCK_CODEC_ONLY=ON", "-DBUILD_TESTING=OFF")
