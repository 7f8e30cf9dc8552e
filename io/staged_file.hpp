#pragma once

#include <filesystem>
#include <span>
#include <string_view>

namespace cohort::core {

/// A file that appears whole or not at all. It grows under a hidden name beside its target, and is
/// removed unless it is published. Every call throws std::system_error, naming the target.
class staged_file {
public:
  explicit staged_file(std::filesystem::path target);

  /// Written and finished, so that it only has to be published.
  staged_file(std::filesystem::path target, std::string_view bytes);

  staged_file(const staged_file&) = delete;
  staged_file& operator=(const staged_file&) = delete;
  ~staged_file();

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

/// Creates a folder, and tries whether these files can be written there. Throws std::system_error.
void prepare_folder(const std::filesystem::path& folder, std::span<const std::string_view> names);

} // namespace cohort::core
