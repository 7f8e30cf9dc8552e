#pragma once

#include "replanning/draft.hpp"

namespace cohort::core {

/// What some units of a draft do together, over the intervals that are left.
struct joint_power {
  per_product supplied_kw;         ///< To each open product.
  std::vector<schedule> direct_kw; ///< Directly behind each connection.
};

/// What a re-plan has to reach: each product met and each connection kept. Where the earlier plan
/// fell short of the same terms, it only has to be as good.
class aims {
public:
  /// The draft must outlive it.
  aims(const draft& held, double tolerance);

  /// How the draft stands now.
  struct standing {
    appeal missing;
    double overload_kwh = 0;
    double value = 0;
    double excess_kwh = 0; ///< The parts of those two that are beyond the aims.
    double excess = 0;
    double unmet = 0; ///< The part of the value that is beyond the products' tolerance.
    std::vector<schedule> flows_kw{};

    bool is_enough() const { return excess_kwh == 0 && excess == 0; }
  };
  standing assess() const;

  /// The terms for some units, while all others hold still. A product that is met asks of them just
  /// what they supply now.
  problem_terms terms_for(std::span<const std::size_t> free) const;

  /// The tolerance at which those terms ask no more precision than the whole does.
  double tolerance_for(const problem_terms& part) const;

private:
  joint_power power_of(std::span<const std::size_t> units) const;
  double accepted_deviation(std::size_t j) const;
  double accepted_overload_kwh(std::size_t c) const;

  const draft& held_;
  double tolerance_;
  problem_terms rest_;
  std::vector<std::size_t> open_;
  std::vector<std::size_t> everyone_;
  std::vector<double> allowances_;
  std::vector<double> accepted_;
  std::vector<double> accepted_kwh_;
};

} // namespace cohort::core
