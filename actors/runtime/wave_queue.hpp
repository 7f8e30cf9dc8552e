#pragma once

#include "search/rating.hpp"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace cohort::core {

/// Holds back the memories of one COHDA, and lets its agents have them in waves. Those that have
/// been sent the best candidate go first, and among them those that have waited longest since they
/// last decided. An agent that has only outdated news waits until better news overtakes it, which
/// spares most of the decisions that any blind order takes.
template <class Mail>
class wave_queue {
public:
  explicit wave_queue(std::size_t agents) : seats_(agents) { slots_.reserve(4 * agents); }

  /// The mail brings a candidate that is rated `best`.
  void hold(std::size_t agent, const rating& best, Mail mail) {
    if (agent >= seats_.size())
      seats_.resize(agent + 1);
    auto& own = seats_[agent];
    const bool is_first = own.newest == none;
    if (is_first || best.beats(own.best)) {
      auto& joined = level_of(best);
      own.best = best;
      own.level = joined.number;
      joined.claims.push_back(claim_of(agent));
    }
    waiting_ += is_first ? 1 : 0;
    if (vacant_ == none) {
      vacant_ = slots_.size();
      slots_.push_back({std::move(mail), none});
    } else {
      slots_[vacant_].mail = std::move(mail);
    }
    move_first(vacant_, own.newest);
  }

  bool empty() const { return waiting_ == 0; }

  /// The best candidate that is waiting, and how many agents it is waiting for.
  std::pair<rating, std::size_t> best_news() {
    const auto& top = top_level();
    return {top.best, top.claims.size()};
  }

  /// Appends all the mail of up to `width` agents, one agent's after the other's. Each has its
  /// newest first, which mostly leaves nothing to take from the others.
  void release(std::size_t width, std::vector<Mail>& wave) {
    ++waves_;
    while (width > 0 && !empty()) {
      auto& claims = top_level().claims;
      const auto served = std::span{claims}.first(std::min(width, claims.size()));
      std::ranges::partial_sort(claims, claims.begin() + std::ssize(served));
      for (const auto made : served) {
        auto& own = seats_[agent_of(made)];
        own.last_wave = waves_;
        for (; own.newest != none; move_first(own.newest, vacant_))
          wave.push_back(std::move(slots_[own.newest].mail));
      }
      width -= served.size();
      waiting_ -= served.size();
    }
  }

private:
  static constexpr std::size_t usual_claims = 8;
  static constexpr std::size_t none = ~std::size_t{0};
  static constexpr unsigned agent_bits = 24;

  /// An agent's last wave, and in the low bits its index. The least goes first. A claim is void
  /// once the agent has had its mail, or has been sent a better candidate.
  using claim = std::uint64_t;

  /// A link in the list of an agent's mail, or in that of the vacant slots.
  struct slot {
    Mail mail;
    std::size_t next;
  };

  struct seat {
    std::size_t newest = none; ///< The slot of its newest mail.
    rating best;
    std::uint64_t level = 0; ///< The number of the level of `best`.
    std::uint64_t last_wave = 0;
  };

  struct level {
    rating best;
    std::uint64_t number = 0;
    std::vector<claim> claims{};
  };

  claim claim_of(std::size_t agent) const { return seats_[agent].last_wave << agent_bits | agent; }
  static std::size_t agent_of(claim made) { return made & ((claim{1} << agent_bits) - 1); }

  /// Moves the first slot of one list to the start of another.
  void move_first(std::size_t& from, std::size_t& to) {
    const auto moved = from;
    from = std::exchange(slots_[moved].next, to);
    to = moved;
  }

  /// New mail mostly brings the best candidate, so the search starts at that end.
  level& level_of(const rating& best) {
    if (!levels_.empty() && levels_.back().best == best)
      return levels_.back();
    auto above = levels_.end();
    while (above != levels_.begin() && std::prev(above)->best.beats(best))
      --above;
    if (above != levels_.begin() && std::prev(above)->best == best)
      return *std::prev(above);
    auto& fresh = *levels_.insert(above, {best, ++levels_made_});
    if (spare_claims_.empty()) {
      fresh.claims.reserve(usual_claims);
    } else {
      fresh.claims = std::move(spare_claims_.back());
      spare_claims_.pop_back();
    }
    return fresh;
  }

  /// The best level that an agent waits on, without its void claims. Some mail must be waiting.
  level& top_level() {
    for (;; levels_.pop_back()) {
      auto& top = levels_.back();
      std::size_t kept = 0;
      for (const auto made : top.claims) { // No branch: which claims hold cannot be predicted.
        const auto agent = agent_of(made);
        top.claims[kept] = made;
        kept += ((made ^ claim_of(agent)) | (seats_[agent].level ^ top.number)) == 0 ? 1U : 0U;
      }
      top.claims.resize(kept);
      if (kept > 0)
        return top;
      spare_claims_.push_back(std::move(top.claims));
    }
  }

  std::vector<seat> seats_;
  std::vector<slot> slots_;
  std::size_t vacant_ = none;
  std::vector<level> levels_;                    ///< One for each candidate, with the best last.
  std::vector<std::vector<claim>> spare_claims_; ///< Empty, and kept for their memory.
  std::uint64_t levels_made_ = 0;
  std::size_t waiting_ = 0; ///< The agents that have mail.
  std::uint64_t waves_ = 0;
};

} // namespace cohort::core
