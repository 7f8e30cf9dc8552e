#pragma once

#include <cohort/errors.hpp>
#include <fmt/core.h>

#include <cstddef>
#include <filesystem>
#include <string>

namespace cohort::core {

/// A place in a user's file. Lines count from 1; 0 means the file as a whole.
struct place {
  std::filesystem::path file;
  std::size_t line = 0;
};

/// Something that the user has to put right. It reads "fleet.csv:14: cause".
class input_error : public cohort::input_error {
public:
  input_error(const place& at, const std::string& why)
      : cohort::input_error(at.file.string() + (at.line > 0 ? ":" + std::to_string(at.line) : "") +
                            ": " + why),
        where(at), cause(why) {
    fault = {at.file, at.line, {}, why};
  }

  template <class First, class... Rest>
  input_error(const place& at, fmt::format_string<First, Rest...> why, First&& first,
              Rest&&... rest)
      : input_error(at, fmt::format(why, std::forward<First>(first), std::forward<Rest>(rest)...)) {
  }

  place where;
  std::string cause;
};

/// Calls a reader that does not know the unit, and adds the unit's name to its input_error.
auto naming_unit(std::string_view name, auto read) {
  try {
    return read();
  } catch (const input_error& error) {
    throw input_error(error.where, "unit '{}': {}", name, error.cause);
  }
}

} // namespace cohort::core
