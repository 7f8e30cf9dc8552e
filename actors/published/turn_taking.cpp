#include "actors/published/turn_taking.hpp"

#include "actors/published/messages.hpp"
#include "actors/runtime/messaging.hpp"
#include "search/parameters.hpp"

namespace cohort::core::published {

void turn_taking::keep_planner_informed(const envelope& mail) {
  constexpr std::size_t memories_in_a_notice = 64;
  if (best_.beats(mail.gossip.best) || ++memories_ % memories_in_a_notice != 0)
    return;
  if (const auto* gossip = mail.content().get_if<outer_gossip>())
    send_anonymously(gossip->among->root, outer_idle{{}, gossip->memory->best});
}

void turn_taking::sort(std::vector<envelope>& superstep) {
  std::erase_if(superstep, [this](envelope& mail) {
    const auto tag = mail.gossip;
    if (tag.group == nullptr || tag.width > 0)
      return false;
    keep_planner_informed(mail);
    held_.hold(tag.index, tag.best, std::move(mail));
    return true;
  });
  if (!superstep.empty() || held_.empty())
    return;
  const auto [best, holders] = held_.best_news();
  if (best.beats(best_)) {
    best_ = best;
    fruitless_ = 0;
  }
  const auto width = std::min(parameters.waves.width_for(fruitless_), holders);
  fruitless_ += width;
  held_.release(width, superstep);
}

} // namespace cohort::core::published
