#pragma once

#include "config/bare_times.hpp"
#include "config/scenario_data.hpp"
#include "problem/peak_charge.hpp"

#include <map>

namespace cohort::core {

/// The items of a connection entry's `peak_charges`. A single mapping is a list of one.
std::vector<field> peak_charges_in(const field& entry);

void add_peak_times(const field& entry, bare_times& times);

/// Charges whose windows and lengths are spelled alike share their periods.
class peak_reader {
public:
  explicit peak_reader(const scenario_data& data) : data_(data) {}

  /// With `has_other_price`, the item may leave its price out. That is then NaN.
  peak_charge read(const field& item, bool has_other_price);

private:
  const scenario_data& data_;
  std::map<std::string, std::shared_ptr<const std::vector<interval_range>>> periods_;
};

} // namespace cohort::core
