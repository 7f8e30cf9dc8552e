#include "actors/published/turn_taking.hpp"

#include "actors/published/messages.hpp"

namespace cohort::core::published {

void turn_taking::sort(std::vector<envelope>& superstep) {
  std::erase_if(superstep, [this](envelope& mail) {
    if (mail.content().get_if<outer_gossip>() == nullptr)
      return false;
    const auto own = std::ranges::find(held_, mail.to,
                                       [](const auto& envelopes) { return envelopes.front().to; });
    (own == held_.end() ? held_.emplace_back() : *own).push_back(std::move(mail));
    return true;
  });
  if (!superstep.empty() || held_.empty())
    return;
  superstep = std::move(held_.back());
  held_.pop_back();
}

} // namespace cohort::core::published
