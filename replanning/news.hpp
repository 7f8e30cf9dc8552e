#pragma once

#include "replanning/draft.hpp"

namespace cohort::core {

/// Whether the market's prices or the fees for the time that is left are not the earlier plan's.
bool has_new_prices(const draft& held);

/// What else is not as the earlier plan had it, by that plan's fingerprints.
class news {
public:
  /// The draft must outlive it.
  explicit news(const draft& held);

  /// Fingerprints tell nothing where the earlier plan has none of some unit, or had a horizon of
  /// another length. Anything may then have changed.
  bool is_complete() const { return is_complete_; }

  /// Whether the earlier plan has fingerprints that a unit's can be compared with.
  bool knows(std::size_t u) const;

  /// Whether all of a unit's keys, series and weather are known to be as they were.
  bool has_same_rules(std::size_t u) const { return has_same_rules_[u]; }

  /// Whether a unit of the earlier plan is known to have other keys, series or weather.
  bool has_new_rules(std::size_t u) const;

  /// The key of such a unit's first state, if that is known to differ.
  std::optional<std::string_view> edited_state(std::size_t u) const;

  /// The working units that may gain by the news. Each list ascends, and includes the one before.
  struct reach {
    std::vector<std::size_t> near;    ///< Those that it is about, and their connections' own units.
    std::vector<std::size_t> coupled; ///< All that share a limit, a fee or a product with them.
  };

  /// `flows_kw` are the draft's, over the intervals that are left.
  reach reach_with(std::span<const schedule> flows_kw) const;

  /// What a re-plan stores that was cut short, so that the news is still news to the next: the
  /// earlier fingerprints, with the names and first states that have been accepted since.
  std::string unfollowed_fingerprints() const;

private:
  const draft& held_;
  fingerprint_set earlier_;
  std::vector<bool> has_same_rules_;
  bool is_complete_;
};

} // namespace cohort::core
