#include "search/cohda/overlay.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

constexpr int most_draws = 10;

bool linked(const overlay& links, std::size_t a, std::size_t b) {
  return a == b || std::ranges::find(links[a], b) != links[a].end();
}

void link(overlay& links, std::size_t a, std::size_t b) {
  links[a].push_back(b);
  links[b].push_back(a);
}

/// Edges that span fewer than `movable_from` agents stay where they are.
overlay watts_strogatz(std::size_t agents, const overlay_shape& shape, std::size_t movable_from,
                       random_stream& random) {
  const auto reach = std::min(shape.neighbours / 2, agents / 2);
  overlay links(agents);
  for (auto& own : links)
    own.reserve(2 * reach + 2);
  for (std::size_t span = 1; span <= reach; ++span)
    for (std::size_t a = 0; a < agents; ++a)
      if (!linked(links, a, (a + span) % agents))
        link(links, a, (a + span) % agents);
  for (auto span = movable_from; span <= reach; ++span)
    for (std::size_t a = 0; a < agents; ++a) {
      const auto old = (a + span) % agents;
      const auto fresh = random.below(agents);
      if (!random.chance(shape.rewiring) || linked(links, a, fresh) || !linked(links, a, old))
        continue;
      std::erase(links[a], old);
      std::erase(links[old], a);
      link(links, a, fresh);
    }
  return links;
}

} // namespace

overlay small_world(std::size_t agents, const overlay_shape& shape, random_stream random) {
  for (int draw = 0; draw < most_draws; ++draw)
    if (auto links = watts_strogatz(agents, shape, 1, random); cut_off(links).empty())
      return links;
  return watts_strogatz(agents, shape, 2, random); // the ring holds it together
}

overlay make_overlay(std::size_t agents, const overlay_shape& shape, random_stream random) {
  overlay links(agents);
  switch (shape.kind) {
  case overlay_kind::small_world:
    return small_world(agents, shape, random);
  case overlay_kind::ring:
    return small_world(agents, {.neighbours = 2, .rewiring = 0}, random);
  case overlay_kind::complete:
    for (std::size_t a = 0; a < agents; ++a)
      for (std::size_t b = 0; b < a; ++b)
        link(links, a, b);
    break;
  case overlay_kind::given:
    for (const auto& [a, b] : shape.edges)
      if (!linked(links, a, b))
        link(links, a, b);
  }
  return links;
}

overlay one_way_ring(std::size_t agents) {
  overlay links(agents);
  for (std::size_t a = 0; a < agents && agents > 1; ++a)
    links[a] = {(a + 1) % agents};
  return links;
}

std::vector<std::size_t> cut_off(const overlay& links) {
  std::vector<bool> seen(links.size());
  std::vector<std::size_t> largest;
  std::vector<std::size_t> others;
  for (std::size_t first = 0; first < links.size(); ++first) {
    if (seen[first])
      continue;
    seen[first] = true;
    std::vector part{first};
    for (std::size_t next = 0; next < part.size(); ++next)
      for (const auto index : links[part[next]])
        if (!seen[index]) {
          seen[index] = true;
          part.push_back(index);
        }
    if (part.size() > largest.size())
      std::swap(part, largest);
    others.insert(others.end(), part.begin(), part.end());
  }
  std::ranges::sort(others);
  return others;
}

} // namespace cohort::core
