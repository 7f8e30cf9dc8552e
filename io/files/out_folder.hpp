#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace cohort::core {

/// Makes sure that these files can be written, and that none of them is an input. It comes before
/// the work, so that no result is found only to be lost. Throws input_error.
void claim_folder(const std::filesystem::path& folder, std::span<const std::string_view> names,
                  const std::set<std::filesystem::path>& inputs);

std::vector<std::filesystem::path> paths_in(const std::filesystem::path& folder,
                                            std::span<const std::string_view> names);

} // namespace cohort::core
