#pragma once

#include "search/rating.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <iterator>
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
  explicit wave_queue(std::size_t agents) : seats_(agents) {}

  /// The mail brings a candidate that is rated `best`.
  void hold(std::size_t agent, const rating& best, Mail mail) {
    seats_.resize(std::max(seats_.size(), agent + 1));
    auto& own = seats_[agent];
    if (own.mail.empty() || best.beats(own.best)) {
      own.best = best;
      auto& claims = level_of(best).claims;
      claims.push_back(claim_of(agent));
      std::ranges::push_heap(claims, std::greater{});
    }
    if (own.mail.empty()) {
      own.mail.reserve(usual_mail);
      ++waiting_;
    }
    own.mail.push_back(std::move(mail));
  }

  bool empty() const { return waiting_ == 0; }

  /// The best candidate that is waiting, and how many agents it is waiting for.
  std::pair<rating, std::size_t> best_news() {
    drop_void_claims();
    const auto& top = levels_.back();
    return {top.best,
            std::ranges::count_if(top.claims, [&](claim made) { return holds(top, made); })};
  }

  /// Appends all the mail of up to `width` agents, one agent's after the other's. Each has its
  /// newest first, which mostly leaves nothing to take from the others.
  void release(std::size_t width, std::vector<Mail>& wave) {
    ++waves_;
    for (; width > 0 && !empty(); --width, --waiting_) {
      drop_void_claims();
      auto& own = seats_[agent_of(levels_.back().claims.front())];
      own.last_wave = waves_;
      std::move(own.mail.rbegin(), own.mail.rend(), std::back_inserter(wave));
      own.mail.clear();
    }
  }

private:
  static constexpr std::size_t usual_mail = 8;
  static constexpr unsigned agent_bits = 24;

  /// An agent's last wave, and in the low bits its index. The least goes first. A claim is void
  /// once the agent has had its mail, or has been sent a better candidate.
  using claim = std::uint64_t;

  struct seat {
    std::vector<Mail> mail;
    rating best;
    std::uint64_t last_wave = 0;
  };

  struct level {
    rating best;
    std::vector<claim> claims{}; ///< A heap.
  };

  claim claim_of(std::size_t agent) const { return seats_[agent].last_wave << agent_bits | agent; }
  static std::size_t agent_of(claim made) { return made & ((claim{1} << agent_bits) - 1); }

  bool holds(const level& at, claim made) const {
    return made == claim_of(agent_of(made)) && seats_[agent_of(made)].best == at.best;
  }

  /// New mail mostly brings the best candidate, so the search starts at that end.
  level& level_of(const rating& best) {
    auto above = levels_.end();
    while (above != levels_.begin() && std::prev(above)->best.beats(best))
      --above;
    if (above != levels_.begin() && std::prev(above)->best == best)
      return *std::prev(above);
    auto& fresh = *levels_.insert(above, {best});
    fresh.claims.reserve(usual_mail);
    return fresh;
  }

  /// Some mail must be waiting.
  void drop_void_claims() {
    while (!holds(levels_.back(), levels_.back().claims.front())) {
      auto& claims = levels_.back().claims;
      std::ranges::pop_heap(claims, std::greater{});
      claims.pop_back();
      if (claims.empty())
        levels_.pop_back();
    }
  }

  std::vector<seat> seats_;
  std::vector<level> levels_; ///< One for each candidate, with the best last.
  std::size_t waiting_ = 0;   ///< The agents that have mail.
  std::uint64_t waves_ = 0;
};

} // namespace cohort::core
