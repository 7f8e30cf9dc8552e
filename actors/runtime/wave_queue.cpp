#include "actors/runtime/wave_queue.hpp"

#include <algorithm>

namespace cohort::core {

void wave_queue::hold(envelope mail) {
  const auto& tag = mail.gossip;
  if (seats_.size() <= tag.index)
    seats_.resize(std::max(tag.members, tag.index + 1));
  auto& own = seats_[tag.index];
  if (own.mail.empty()) {
    own.place = waiting_.size();
    waiting_.push_back({tag.best, std::max(own.last_wave, waves_at_start_), tag.index});
  } else if (auto& best = waiting_[own.place].best; tag.best.beats(best)) {
    best = tag.best;
  }
  own.mail.push_back(std::move(mail));
}

std::pair<rating, std::size_t> wave_queue::best_news() const {
  const auto best = std::ranges::min(waiting_, &rating::beats, &claim::best).best;
  return {best, static_cast<std::size_t>(std::ranges::count(waiting_, best, &claim::best))};
}

void wave_queue::release(std::size_t width, std::vector<envelope>& wave) {
  ++waves_;
  const auto goes_first = [](const claim& one, const claim& other) {
    if (one.best != other.best)
      return one.best.beats(other.best);
    return std::tie(one.last_wave, one.index) < std::tie(other.last_wave, other.index);
  };
  width = std::min(width, waiting_.size());
  std::partial_sort(waiting_.rbegin(), waiting_.rbegin() + static_cast<std::ptrdiff_t>(width),
                    waiting_.rend(), goes_first);
  for (; width > 0; --width) {
    auto& own = seats_[waiting_.back().index];
    waiting_.pop_back();
    own.last_wave = waves_;
    move_over(own.mail, wave);
  }
  for (std::size_t place = 0; place < waiting_.size(); ++place)
    seats_[waiting_[place].index].place = place;
}

} // namespace cohort::core
