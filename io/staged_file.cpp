#include "io/staged_file.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

namespace cohort::core {

staged_file::staged_file(std::filesystem::path target) : target_(std::move(target)) {
  // Renaming would find this out too, but only after other files have been published.
  if (std::error_code unknown; is_directory(target_, unknown))
    fail(EISDIR);
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    draft_ = target_.parent_path() / fmt::format(".{}.{}", target_.filename().string(), attempt);
    descriptor_ = ::open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST)
      fail(errno);
  }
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

void prepare_folder(const std::filesystem::path& folder, std::span<const std::string_view> names) {
  std::error_code error;
  create_directories(folder, error);
  if (error)
    throw std::system_error(error, "cannot create the folder " + folder.string());
  for (const auto name : names)
    staged_file(folder / name).write("\n"); // A full disk still creates empty files.
}

} // namespace cohort::core
