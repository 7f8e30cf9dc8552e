#pragma once

#include "config/scenario.hpp"

namespace cohort::core {

/// Works out what the first intervals of a moved horizon leave to the next.
class carrying_out {
public:
  /// The scenario must outlive it. At least one interval passes.
  carrying_out(const scenario& loaded, std::size_t intervals);

  /// What a unit has started from.
  const carried_unit& before(std::size_t u) const;

  /// Takes what a unit has run in those intervals, and in which product. The result holds until
  /// `finish`.
  carried_unit& add(std::size_t u, std::span<const double> past_kw, std::string_view product);

  /// Each connection's flow with the units so far. Empty if none has a peak charge.
  std::vector<schedule> flows_kw() const;

  carried_states finish(std::span<const schedule> flows_kw) &&;

private:
  const scenario& loaded_;
  const carried_states& before_;
  std::size_t intervals_;
  std::vector<schedule> direct_kw_;
  carried_states next_;
};

} // namespace cohort::core
