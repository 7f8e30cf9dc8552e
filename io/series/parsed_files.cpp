#include "io/series/parsed_files.hpp"

#include <utility>

namespace cohort::core {

std::any& parsed_files::slot(const std::filesystem::path& file, const table_keys& keys,
                             std::string purpose) {
  auto& known = files_[file];
  if (!keys.held && !std::exchange(known.is_checked, true)) {
    std::error_code left_to_the_parser;
    const std::pair found(std::filesystem::file_size(file, left_to_the_parser),
                          std::filesystem::last_write_time(file, left_to_the_parser));
    if (std::exchange(known.size_and_time, found) != found)
      known.values.clear();
  }
  auto& parsed = known.values[{keys, std::move(purpose)}];
  parsed.is_used = true;
  return parsed.value;
}

void parsed_files::drop_unused() {
  for (auto& [path, known] : files_) {
    known.is_checked = false;
    std::erase_if(known.values, [](const auto& each) { return !each.second.is_used; });
    for (auto& [key, parsed] : known.values)
      parsed.is_used = false;
  }
  std::erase_if(files_, [](const auto& each) { return each.second.values.empty(); });
}

} // namespace cohort::core
