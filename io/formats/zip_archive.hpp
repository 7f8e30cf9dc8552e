#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct zip;

namespace cohort::core {

/// A zip file in memory. Its bytes must outlive it. Whatever is wrong throws input_error.
class zip_archive {
public:
  zip_archive(std::string_view bytes, const std::filesystem::path& file);

  /// Nothing where it has no such entry. All that is unpacked counts against a file's limit
  /// together.
  std::optional<std::string> unpack(const std::string& name);

private:
  std::filesystem::path file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t most_unpacked_; ///< A sheet of real cells packs to far more than a hundredth.
  std::size_t unpacked_ = 0;
};

} // namespace cohort::core
