#include "models/heat/searches.hpp"

namespace cohort::core::heat {

pattern find_feasible(rules& unit, effort level) {
  const corridor way{unit};
  schedule load_kw(unit.intervals());
  if (walk_naturally(way, 0, unit.start(), load_kw))
    return {std::move(load_kw), unit.intervals()};
  if (unit.min_kw == 0 && unit.lowest_share > rounding) {
    unit.lowest_share = rounding;
    return find_feasible(unit, level);
  }
  aim anything{unit.intervals()};
  anything.to = unit.intervals();
  for (const auto extreme : {preparation::fill_store, preparation::empty_store})
    if (walk_towards(way, anything, extreme, load_kw))
      return {std::move(load_kw), unit.intervals()};
  return search_pattern(way, anything, (level == effort::thorough ? 25 : 1) * searched_levels);
}

} // namespace cohort::core::heat
