#pragma once

#include "io/files/staged_file.hpp"
#include "system/folder_lock.hpp"

#include <deque>
#include <filesystem>
#include <set>
#include <span>
#include <vector>

namespace cohort::core {

/// Changes several files of a folder, all or none, and holds the folder's lock while it lives.
/// Every call throws std::system_error.
class folder_update {
public:
  /// Removes the drafts that killed runs have left of these files.
  folder_update(std::filesystem::path folder, std::span<const std::string_view> names);

  /// The caller writes and finishes it.
  staged_file& add(std::string_view name) { return added_.emplace_back(folder_ / name); }
  void add(std::string_view name, std::string_view bytes) {
    added_.emplace_back(folder_ / name, bytes);
  }
  void remove(std::string_view name) { removed_.push_back(folder_ / name); }

  /// Removes, and then publishes, the file that was added first last. If a step fails, those before
  /// it are undone.
  void commit();

private:
  std::filesystem::path folder_;
  folder_lock lock_;
  std::deque<staged_file> added_;
  std::vector<std::filesystem::path> removed_;
};

/// Creates the folder, and makes sure that these files can be written there and that none of them
/// is an input. It comes before the work, so that no result is found only to be lost. Throws
/// input_error.
void claim_folder(const std::filesystem::path& folder, std::span<const std::string_view> names,
                  const std::set<std::filesystem::path>& inputs);

std::vector<std::filesystem::path> paths_in(const std::filesystem::path& folder,
                                            std::span<const std::string_view> names);

} // namespace cohort::core
