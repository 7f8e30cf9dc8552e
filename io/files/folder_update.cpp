#include "io/files/folder_update.hpp"

#include "io/input_error.hpp"
#include "io/lists.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include <unistd.h>

namespace cohort::core {
namespace {

/// What a name held before an update. It waits under a draft's name, and comes back unless the
/// update succeeds.
class earlier_file {
public:
  earlier_file(std::filesystem::path target, bool stays_in_view) : target_(std::move(target)) {
    std::error_code unknown;
    if (!exists(symlink_status(target_, unknown)))
      return;
    for (int attempt = 0; kept_.empty() || exists(symlink_status(kept_, unknown)); ++attempt)
      kept_ = draft_name(target_, attempt);
    // Not every file system has links.
    if ((!stays_in_view || ::link(target_.c_str(), kept_.c_str()) != 0) &&
        std::rename(target_.c_str(), kept_.c_str()) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot replace " + target_.string());
  }
  earlier_file(const earlier_file&) = delete;
  earlier_file& operator=(const earlier_file&) = delete;

  ~earlier_file() {
    if (!kept_.empty())
      ::unlink(kept_.c_str());
  }

  void restore() {
    if (kept_.empty())
      ::unlink(target_.c_str());
    else if (std::rename(kept_.c_str(), target_.c_str()) != 0)
      kept_.clear(); // It may be the only copy.
  }

private:
  std::filesystem::path target_;
  std::filesystem::path kept_;
};

} // namespace

folder_update::folder_update(std::filesystem::path folder, std::span<const std::string_view> names)
    : folder_(std::move(folder)), lock_(folder_, folder_lock::purpose::writing) {
  if (lock_.is_held())
    remove_drafts(folder_,
                  [&](std::string_view name) { return std::ranges::count(names, name) > 0; });
}

void folder_update::commit() {
  std::deque<earlier_file> earlier;
  try {
    for (const auto& file : removed_)
      earlier.emplace_back(file, false);
    for (auto left = added_.size(); left > 0; --left) {
      earlier.emplace_back(added_[left - 1].target(), true);
      added_[left - 1].publish();
    }
    if (const int error = lock_.sync(); error != 0)
      throw std::system_error(error, std::generic_category(), "cannot write " + folder_.string());
  } catch (...) {
    for (; !earlier.empty(); earlier.pop_back())
      earlier.back().restore();
    throw;
  }
}

void claim_folder(const std::filesystem::path& folder, std::span<const std::string_view> names,
                  const std::set<std::filesystem::path>& inputs) {
  for (const auto name : names)
    for (const auto& input : inputs)
      if (std::error_code absent; equivalent(input, folder / name, absent))
        throw input_error(
            {input}, "the results would overwrite this input; choose another --out, or move it");
  if (std::error_code error; create_directories(folder, error), error)
    throw input_error({"--out"}, "cannot create the folder {}: {}", folder.string(),
                      error.message());
  try {
    folder_update trial(folder, names);
    for (const auto name : names)
      trial.add(name).write("\n"); // A full disk still creates empty files.
  } catch (const std::system_error& error) {
    throw input_error({"--out"}, error.what());
  }
}

std::vector<std::filesystem::path> paths_in(const std::filesystem::path& folder,
                                            std::span<const std::string_view> names) {
  return vector_of(names, [&](auto name) { return folder / name; });
}

} // namespace cohort::core
