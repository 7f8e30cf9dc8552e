#include "io/files/staged_file.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace cohort::core {

staged_file::staged_file(std::filesystem::path target) : target_(std::move(target)) {
  // Renaming would find this out too, but only after other files have been published.
  if (std::error_code unknown; is_directory(target_, unknown))
    fail(EISDIR);
  struct stat earlier {};
  const bool replaces = ::stat(target_.c_str(), &earlier) == 0 && S_ISREG(earlier.st_mode);
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    draft_ = draft_name(target_, attempt);
    descriptor_ =
        ::open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, replaces ? 0600 : 0666);
    if (descriptor_ < 0 && errno != EEXIST)
      fail(errno);
  }
  if (!replaces)
    return;
  // Only root may keep another's ownership. What one group was allowed does not pass to another.
  const bool keeps_group = ::fchown(descriptor_, earlier.st_uid, earlier.st_gid) == 0 ||
                           ::fchown(descriptor_, static_cast<uid_t>(-1), earlier.st_gid) == 0;
  const auto mode = earlier.st_mode & 0777U;
  ::fchmod(descriptor_, keeps_group ? mode : (mode & 0707U) | (mode & 07U) << 3U);
}

staged_file::staged_file(std::filesystem::path target, std::string_view bytes)
    : staged_file(std::move(target)) {
  write(bytes);
  finish();
}

staged_file::~staged_file() {
  if (descriptor_ >= 0)
    ::close(descriptor_);
  if (!draft_.empty())
    ::unlink(draft_.c_str());
}

void staged_file::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const auto written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0)
      bytes.remove_prefix(static_cast<std::size_t>(written));
    else if (errno != EINTR)
      fail(errno);
  }
  // The disk starts on it now, so that `finish` has less to wait for. That reports any failure.
  ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
}

void staged_file::finish() {
  if (::fsync(descriptor_) != 0 && errno != EINVAL) // Some file systems cannot sync.
    fail(errno);
  if (::close(std::exchange(descriptor_, -1)) != 0)
    fail(errno);
}

void staged_file::publish() {
  if (std::rename(draft_.c_str(), target_.c_str()) != 0)
    fail(errno);
  draft_.clear();
}

void staged_file::fail(int error) const {
  throw std::system_error(error, std::generic_category(), "cannot write " + target_.string());
}

std::filesystem::path draft_name(const std::filesystem::path& target, int attempt) {
  return target.parent_path() / fmt::format(".{}.{}", target.filename().string(), attempt);
}

void remove_drafts(const std::filesystem::path& folder,
                   const std::function<bool(std::string_view)>& is_own) {
  std::error_code unlisted;
  for (const auto& entry : std::filesystem::directory_iterator(folder, unlisted)) {
    const auto name = entry.path().filename().string();
    const auto dot = name.find_last_not_of("0123456789");
    if (name.starts_with('.') && dot > 0 && name[dot] == '.' && dot + 1 < name.size() &&
        is_own(std::string_view(name).substr(1, dot - 1)))
      ::unlink(entry.path().c_str());
  }
}

} // namespace cohort::core
