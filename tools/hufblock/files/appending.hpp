// What is already in a file that an archive is appended to.
#pragma once

namespace hfb::cli {

// Whether `fd` writes at the end of an archive that does not end with a whole frame. A reader would stop there, and
// never reach what follows. False if that cannot be told.
bool appends_to_cut_archive(int fd);

inline constexpr const char* kHowToRepair =
    "to repair the file, run: hufblock -dc --salvage FILE | hufblock -o REPAIRED.hfb";

}  // namespace hfb::cli
