#pragma once

#include <span>
#include <string>
#include <string_view>

// Web pages of one file. Figures and users' text reach a page only as JSON, which its script shows.

namespace cohort::core {

/// JSON that the page's script gets from `data(id)`.
struct data_block {
  std::string_view id;
  std::string_view json;
};

/// A whole page with its style and Chart.js within it. It is allowed to load nothing.
std::string page(std::string_view title, std::string_view body, std::string_view script,
                 std::initializer_list<data_block> blocks);

/// The JSON of a page's block, or nothing.
std::string_view block_in(std::string_view page, std::string_view id);

/// A JSON string of UTF-8 text.
void append_string(std::string& json, std::string_view text);

/// Numbers as the page's `unpack` reads them: a power of ten, and then whole multiples of it, the
/// largest with so many digits. A constant has only one, and infinity and NaN are null.
void append_packed(std::string& json, std::span<const double> numbers, int digits);

/// Closes a JSON list whose items are each followed by a comma.
void close_list(std::string& json);

} // namespace cohort::core
