#include "models/storage/moved_stays.hpp"

#include "models/store/keys.hpp"

namespace cohort::core {
namespace {

stay within_horizon(const occurrence& when, std::size_t intervals) {
  const auto cut = [intervals](std::int64_t t) {
    return static_cast<std::size_t>(
        std::clamp<std::int64_t>(t, 0, static_cast<std::int64_t>(intervals)));
  };
  return {cut(when.first), cut(when.end)};
}

/// Of the time that is left of it. It is 1 for a car that may be unable to make the rest up: its
/// power may be lower beyond the horizon, or the rest too small for its least power.
double share_within(const settings& given, const occurrence& when, std::size_t intervals) {
  if (std::get_if<series>(given.find("charge_kw")) != nullptr ||
      (when.first <= 0 && given_or(given, "min_charge_kw", 0) > 0))
    return 1;
  const auto own = within_horizon(when, intervals);
  return static_cast<double>(own.depart - own.arrive) /
         static_cast<double>(when.end - std::max<std::int64_t>(when.first, 0));
}

/// A stay as its keys state it, before the horizon cuts it.
struct whole_stay {
  occurrence when;
  double used_kwh = 0;
  std::optional<double> final_soc{};
};

/// Between two plain stays a car uses what it is to charge in one. A list of stays that is open at
/// both ends goes on into its own first one.
std::vector<whole_stay> whole_stays(const settings& given, double capacity_kwh,
                                    double usual_final_soc) {
  const auto* listed = given.find("stays");
  const auto* stated = listed != nullptr ? std::get<stay_list>(*listed).get() : nullptr;
  const double final_soc = given_or(given, "final_soc", usual_final_soc);
  const double usual_trip_kwh =
      std::max(0.0, final_soc - given_or(given, "soc", 0.5)) * capacity_kwh;
  const auto& times = given.moved->times;
  std::vector<whole_stay> stays;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const auto& when = times[i];
    whole_stay own{when, when.cycle > 0 ? usual_trip_kwh : 0, final_soc};
    if (stated != nullptr) {
      own = {when, stated->at(when.place).used_kwh, stated->at(when.place).final_soc};
      const bool goes_on = i + 1 < times.size() && times[i + 1].first == when.end;
      if (when.place + 1 == stated->size() &&
          (given.find("final_soc") != nullptr || (!own.final_soc && !goes_on)))
        own.final_soc = std::max(own.final_soc.value_or(0), final_soc);
    }
    if (!stays.empty() && stays.back().when.end == when.first && !stays.back().final_soc &&
        own.used_kwh == 0) {
      stays.back().when.end = when.end;
      stays.back().final_soc = own.final_soc;
    } else {
      stays.push_back(own);
    }
  }
  return stays;
}

} // namespace

std::vector<stay> stays_with_store(settings& given, double capacity_kwh, double usual_final_soc,
                                   std::size_t intervals) {
  const auto& state = given.moved->state;
  auto whole = whole_stays(given, capacity_kwh, usual_final_soc);
  const bool is_new = !whole.empty() && whole[0].when.first >= 0 && whole[0].when.cycle == 0 &&
                      whole[0].when.place == 0;
  const bool has_level = state.soc && (state.is_measured || !is_new);
  if (!whole.empty() && (whole[0].when.first < 0 || state.is_measured ||
                         (!has_level && given.find("stays") == nullptr)))
    whole[0].used_kwh = 0;
  double soc = has_level ? state.soc.value_or(0) : given_or(given, "soc", 0.5);
  given.set("soc", soc);

  const auto* reserve = std::get_if<double>(given.find("min_soc"));
  const auto share_of = [&](double kwh) { return capacity_kwh > 0 ? kwh / capacity_kwh : 0; };
  std::vector<stay> stays;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    auto own = within_horizon(whole[i].when, intervals);
    if (own.arrive == intervals)
      break;
    own.used_kwh = whole[i].used_kwh;
    own.final_soc = whole[i].final_soc;
    soc -= share_of(own.used_kwh);
    const bool is_last =
        i + 1 == whole.size() || std::cmp_greater_equal(whole[i + 1].when.first, intervals);
    if (is_last && i + 1 < whole.size() && whole[i + 1].used_kwh > 0)
      own.final_soc =
          std::clamp(share_of(whole[i + 1].used_kwh) + (reserve != nullptr ? *reserve : 0),
                     own.final_soc.value_or(0), 1.0);
    if (own.final_soc && *own.final_soc > soc)
      own.final_soc = soc =
          std::lerp(soc, *own.final_soc, share_within(given, whole[i].when, intervals));
    stays.push_back(own);
  }
  if (stays.empty())
    stays.emplace_back();
  given.set("final_soc", stays.back().final_soc.value_or(0));
  return stays;
}

/// Of a stay that had begun before its state was known, the car has drawn its share so far.
moved_sessions stays_of_sessions(const settings& given, double energy_kwh, std::size_t intervals) {
  const auto& moved = *given.moved;
  moved_sessions found;
  for (const auto& when : moved.times) {
    auto own = within_horizon(when, intervals);
    if (own.arrive == intervals)
      break;
    double drawn_share = 0;
    if (when.first < 0 || (when.first == 0 && moved.state.is_measured)) {
      const double passed =
          static_cast<double>(when.first) / static_cast<double>(when.first - when.end);
      found.drawn_kwh = std::min(moved.state.drawn_kwh.value_or(passed * energy_kwh), energy_kwh);
      drawn_share = energy_kwh > 0 ? found.drawn_kwh / energy_kwh : 1;
    }
    own.final_soc = static_cast<double>(found.stays.size()) +
                    std::lerp(drawn_share, 1.0, share_within(given, when, intervals));
    found.stays.push_back(own);
  }
  for (auto& own : found.stays)
    own.final_soc = own.final_soc.value_or(0) / static_cast<double>(found.stays.size());
  if (found.stays.empty())
    found.stays.push_back({.final_soc = 0.0});
  return found;
}

} // namespace cohort::core
