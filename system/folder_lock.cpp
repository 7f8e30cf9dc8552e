#include "system/folder_lock.hpp"

#include <cerrno>
#include <utility>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace cohort::core {

folder_lock::folder_lock(const std::filesystem::path& folder, purpose wanted)
    : descriptor_(::open((folder / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (descriptor_ < 0)
    return;
  do
    is_held_ = ::flock(descriptor_, wanted == purpose::writing ? LOCK_EX : LOCK_SH) == 0;
  while (!is_held_ && errno == EINTR);
}

folder_lock::folder_lock(folder_lock&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)),
      is_held_(std::exchange(other.is_held_, false)) {}

folder_lock::~folder_lock() {
  if (is_held_) // A child that was forked meanwhile would keep it.
    ::flock(descriptor_, LOCK_UN);
  if (descriptor_ >= 0)
    ::close(descriptor_);
}

int folder_lock::sync() const {
  // Some file systems cannot sync.
  return descriptor_ < 0 || ::fsync(descriptor_) == 0 || errno == EINVAL ? 0 : errno;
}

} // namespace cohort::core
