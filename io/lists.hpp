#pragma once

#include <functional>
#include <iterator>
#include <vector>

namespace cohort::core {

/// What `make` gives for each item.
auto vector_of(const auto& items, auto make) {
  std::vector<std::decay_t<decltype(std::invoke(make, *std::begin(items)))>> all;
  all.reserve(std::size(items));
  for (const auto& item : items)
    all.push_back(std::invoke(make, item));
  return all;
}

/// The indices below `count` that pass a test, ascending.
std::vector<std::size_t> indices_where(std::size_t count, auto test) {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < count; ++i)
    if (test(i))
      found.push_back(i);
  return found;
}

inline std::vector<std::size_t> indices_below(std::size_t count) {
  return indices_where(count, [](std::size_t) { return true; });
}

/// Whether some index below `count` passes a test.
bool any_index(std::size_t count, auto test) {
  for (std::size_t i = 0; i < count; ++i)
    if (test(i))
      return true;
  return false;
}

} // namespace cohort::core
