#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

/// An element and where it stands. Names are without their namespace's prefix.
struct xml_element {
  std::vector<std::string> path;           ///< From the root down to it.
  const char* const* attributes = nullptr; ///< While it opens: names and values in turn.
  std::string text{};                      ///< When it closes: what follows its last child.
  std::size_t line = 0;

  const std::string& name() const { return path.back(); }
  bool is_in(std::string_view parent) const { return path.size() > 1 && path.end()[-2] == parent; }
  /// Empty where it has none of that name.
  std::string_view attribute(std::string_view wanted) const;
};

using xml_handler = std::function<void(const xml_element&)>;

/// Goes through a document once, without building it in memory. It refuses a document type, so no
/// entity is expanded and nothing is loaded from outside. `part` names the document within its
/// file. Throws input_error.
void scan_xml(std::string_view document, const std::filesystem::path& file, std::string_view part,
              const xml_handler& on_open, const xml_handler& on_close = {});

} // namespace cohort::core
