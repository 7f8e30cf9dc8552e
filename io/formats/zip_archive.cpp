#include "io/formats/zip_archive.hpp"

#include <zip.h>

#include <algorithm>
#include <array>

#include "io/input_error.hpp"
#include "io/limits.hpp"

namespace cohort::core {

zip_archive::zip_archive(std::string_view bytes, const std::filesystem::path& file)
    : file_(file), archive_(nullptr, zip_discard),
      most_unpacked_(std::clamp(100 * bytes.size(), std::size_t{32} << 20U, most_file_bytes)) {
  auto* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr)
    throw std::bad_alloc();
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_)
    return;
  zip_source_free(source);
  throw input_error({file}, "this workbook or zip archive is damaged or cut off");
}

std::optional<std::string> zip_archive::unpack(const std::string& name) {
  const auto index = zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE);
  if (index < 0)
    return std::nullopt;
  const auto refusal = [&](const char* cause) {
    return input_error({file_}, "cannot unpack {}: {}", name, cause);
  };
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> entry(
      zip_fopen_index(archive_.get(), index, 0), zip_fclose);
  if (!entry)
    throw refusal(zip_strerror(archive_.get()));

  // The size that an entry states need not be true.
  std::string bytes;
  std::array<char, 1U << 16U> chunk;
  while (const auto count = zip_fread(entry.get(), chunk.data(), chunk.size())) {
    if (count < 0)
      throw refusal(zip_file_strerror(entry.get()));
    unpacked_ += count;
    if (unpacked_ > most_unpacked_)
      throw input_error({file_},
                        "unpacked, the file is larger than the limit of {} MiB for one of its "
                        "size; save the table as CSV",
                        most_unpacked_ >> 20U);
    bytes.append(chunk.data(), count);
  }
  return bytes;
}

} // namespace cohort::core
