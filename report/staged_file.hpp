#pragma once

#include <filesystem>
#include <string_view>

namespace cohort {

/// A file that appears whole or not at all. It grows under a hidden name beside its target, and is
/// removed unless it is published. Every call throws std::system_error, naming the target.
class staged_file {
public:
  explicit staged_file(std::filesystem::path target);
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

} // namespace cohort
