#pragma once

#include <filesystem>

namespace cohort::core {

/// Keeps a folder's writers apart from each other and from its readers, in any process. It is
/// flock(2) on the folder itself, so it leaves no file and ends with its process.
class folder_lock {
public:
  enum class purpose { reading, writing };

  /// Waits for its turn.
  folder_lock(const std::filesystem::path& folder, purpose wanted);
  folder_lock(folder_lock&& other) noexcept;
  folder_lock& operator=(folder_lock&&) = delete;
  ~folder_lock();

  /// False for a folder that cannot be opened, and on a file system without such locks.
  bool is_held() const { return is_held_; }

  /// Waits until the folder's names are on the disk. Returns 0 or an errno.
  int sync() const;

private:
  int descriptor_;
  bool is_held_ = false;
};

} // namespace cohort::core
