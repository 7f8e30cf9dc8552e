#include "config/bare_times.hpp"

#include "config/time_keys.hpp"

#include <fmt/core.h>

namespace cohort::core {

void bare_times::add(const field& given) {
  for (std::size_t i = 0; given.is_list() && i < given.size(); ++i)
    add(given.item(i));
  for (const auto* key : {"arrive", "depart", "min", "max"})
    if (const auto part = given.find_if_mapping(key))
      add(*part);

  const auto number = bare_number_in(given.node().text);
  if (!number || *number < 0 || !over_.dated())
    return;
  are_indices_ = are_indices_ || *number > 24;
  if (are_indices_ || doubt_)
    return;
  const auto as_index = over_.local_start(over_.lead() + static_cast<std::size_t>(*number));
  if (as_index == cctz::civil_hour(cctz::civil_day(over_.local_start(over_.lead()))) + *number)
    return;
  doubt_ = given.complaint(fmt::format(
      "is {0}, which may mean {0:02}:00, or interval {0}, which starts at {1:02}:{2:02}; "
      "write clock times as \"{0:02}:00\", or put `times: index` at the top level of "
      "the scenario",
      *number, as_index.hour(), as_index.minute()));
}

void bare_times::refuse_if_ambiguous() const {
  if (doubt_ && !are_indices_)
    throw input_error(*doubt_);
}

} // namespace cohort::core
