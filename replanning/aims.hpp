#pragma once

#include "replanning/draft.hpp"

namespace cohort::core {

/// How near a draft is to its aims.
struct draft_score {
  appeal missing{};
  double overload_kwh = 0;
  double value = 0;
  double excess_kwh = 0; ///< The parts of those two that are beyond the aims.
  double excess = 0;
  double unmet = 0; ///< The part of the value that is beyond the products' tolerance.
  std::vector<double>
      needs{}; ///< The length of what each product, and then each connection, lacks.
  std::vector<schedule> flows_kw{};
  double squared_overloads = 0;
  double lacking_kwh = 0;

  bool is_enough() const { return excess_kwh == 0 && excess == 0; }
};

/// What a re-plan has to reach: each product met and each connection kept. Where the earlier plan
/// fell short of the same terms, it only has to be as good.
class aims {
public:
  /// The draft must outlive it.
  aims(const draft& held, double tolerance);

  draft_score assess() const;

  /// The terms for some units, while all others hold still as part of the connections' fixed power.
  /// A product that is met asks for just what is supplied now.
  problem_terms terms_for(std::span<const std::size_t> free) const;

  /// The tolerance at which those terms ask no more precision than the whole does.
  double tolerance_for(const problem_terms& part) const;

private:
  /// What the units that are among some, or are not, supply as members of each open product, and
  /// their power directly behind each connection.
  std::pair<per_product, std::vector<schedule>> power_of(std::span<const std::size_t> some,
                                                         bool are_among) const;
  double accepted_deviation(std::size_t j) const;
  double accepted_overload_kwh(std::size_t c) const;

  const draft& held_;
  double tolerance_;
  problem_terms rest_;
  std::vector<std::size_t> open_;
  std::vector<double> allowances_;
  std::vector<double> accepted_;
  std::vector<double> accepted_kwh_;
};

} // namespace cohort::core
