#include "cohda/overlay.hpp"

#include <algorithm>

namespace cohort {
namespace {

constexpr int draws = 10;

bool linked(const overlay& links, std::size_t a, std::size_t b) {
  return a == b || std::ranges::find(links[a], b) != links[a].end();
}

void link(overlay& links, std::size_t a, std::size_t b) {
  links[a].push_back(b);
  links[b].push_back(a);
}

/// Edges that span fewer than `movable_from` seats stay where they are.
overlay watts_strogatz(std::size_t seats, const overlay_shape& shape, std::size_t movable_from,
                       random_stream& random) {
  const auto reach = std::min(shape.neighbours / 2, seats / 2);
  overlay links(seats);
  for (std::size_t span = 1; span <= reach; ++span)
    for (std::size_t a = 0; a < seats; ++a)
      if (!linked(links, a, (a + span) % seats))
        link(links, a, (a + span) % seats);
  for (auto span = movable_from; span <= reach; ++span)
    for (std::size_t a = 0; a < seats; ++a) {
      const auto old = (a + span) % seats;
      const auto fresh = random.below(seats);
      if (!random.chance(shape.rewiring) || linked(links, a, fresh) || !linked(links, a, old))
        continue;
      std::erase(links[a], old);
      std::erase(links[old], a);
      link(links, a, fresh);
    }
  return links;
}

} // namespace

overlay small_world(std::size_t seats, const overlay_shape& shape, random_stream random) {
  for (int draw = 0; draw < draws; ++draw)
    if (auto links = watts_strogatz(seats, shape, 1, random); connected(links))
      return links;
  return watts_strogatz(seats, shape, 2, random); // the ring holds it together
}

overlay one_way_ring(std::size_t seats) {
  overlay links(seats);
  for (std::size_t a = 0; a < seats && seats > 1; ++a)
    links[a] = {(a + 1) % seats};
  return links;
}

bool connected(const overlay& links) {
  std::vector<bool> seen(links.size());
  std::vector<std::size_t> reached{0};
  seen[0] = true;
  for (std::size_t next = 0; next < reached.size(); ++next)
    for (const auto seat : links[reached[next]])
      if (!seen[seat]) {
        seen[seat] = true;
        reached.push_back(seat);
      }
  return reached.size() == links.size();
}

} // namespace cohort
