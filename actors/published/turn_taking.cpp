#include "actors/published/turn_taking.hpp"

#include "search/parameters.hpp"

namespace cohort::core::published {

void turn_taking::sort(std::vector<envelope>& superstep) {
  std::erase_if(superstep, [this](envelope& mail) {
    if (mail.gossip.members == 0 || mail.gossip.is_inner)
      return false;
    held_.hold(std::move(mail));
    return true;
  });
  if (!superstep.empty() || held_.empty())
    return;
  const auto [best, holders] = held_.best_news();
  if (best.beats(best_)) {
    best_ = best;
    fruitless_ = 0;
  }
  const auto width = std::min(parameters.waves.fruitless.of(fruitless_), holders);
  fruitless_ += width;
  held_.release(width, superstep);
}

} // namespace cohort::core::published
