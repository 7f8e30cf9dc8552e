#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

namespace cohort::core {

/// A file that appears whole or not at all. It grows under a hidden name beside its target, and is
/// removed unless it is published. It takes over the permissions of the file that it replaces.
/// Every call throws std::system_error, naming the target.
class staged_file {
public:
  explicit staged_file(std::filesystem::path target);

  /// Written and finished, so that it only has to be published.
  staged_file(std::filesystem::path target, std::string_view bytes);

  staged_file(const staged_file&) = delete;
  staged_file& operator=(const staged_file&) = delete;
  ~staged_file();

  const std::filesystem::path& target() const { return target_; }

  /// Not buffered, so pass large pieces.
  void write(std::string_view bytes);

  /// Waits until the bytes are on the disk. A full disk shows here at the latest.
  void finish();

  /// Puts the finished file in its target's place.
  void publish();

private:
  [[noreturn]] void fail(int error) const;

  std::filesystem::path target_;
  std::filesystem::path draft_;
  int descriptor_ = -1;
};

/// The hidden name of a draft, such as .plan.json.0.
std::filesystem::path draft_name(const std::filesystem::path& target, int attempt);

/// Removes the drafts of the files with certain names. The caller holds the folder's lock, so they
/// are abandoned.
void remove_drafts(const std::filesystem::path& folder,
                   const std::function<bool(std::string_view)>& is_own);

} // namespace cohort::core
