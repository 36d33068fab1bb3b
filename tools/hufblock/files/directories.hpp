// The directories that --output-dir needs. Each is made only when a finished file is about to go into it, so a run
// that fails or is interrupted leaves none behind.
#pragma once

#include <string>
#include <vector>

#include "files/plan.hpp"

namespace hfb::cli {

struct MissingDirectory {
  std::string path;
  std::string original;  // the directory that it mirrors, if there is one
};

// Those on the way to the item's output that do not exist, the outermost first.
std::vector<MissingDirectory> missing_directories(const Item& item);

// Does nothing if it exists by now. With `durable`, its name is on disk when this returns. Throws FileError.
void create_directory(const MissingDirectory& directory, bool durable);

// Puts the names in an open directory on disk. Sets errno on failure.
bool sync_directory(int directory);

}  // namespace hfb::cli
