#include "io/files/out_folder.hpp"

#include "io/files/folder_update.hpp"
#include "io/input_error.hpp"

#include <system_error>

namespace cohort::core {

void claim_folder(const std::filesystem::path& folder, std::span<const std::string_view> names,
                  const std::set<std::filesystem::path>& inputs) {
  for (const auto name : names)
    for (const auto& input : inputs)
      if (std::error_code absent; equivalent(input, folder / name, absent))
        throw input_error(
            {input}, "the results would overwrite this input; choose another --out, or move it");
  try {
    prepare_folder(folder, names);
  } catch (const std::system_error& error) {
    throw input_error({"--out"}, error.what());
  }
}

std::vector<std::filesystem::path> paths_in(const std::filesystem::path& folder,
                                            std::span<const std::string_view> names) {
  std::vector<std::filesystem::path> paths;
  for (const auto name : names)
    paths.push_back(folder / name);
  return paths;
}

} // namespace cohort::core
