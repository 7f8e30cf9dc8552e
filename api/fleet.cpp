#include "actors/negotiation.hpp"
#include "api/access.hpp"
#include "io/lists.hpp"
#include "living/living_fleet.hpp"

#include <cohort/fleet.hpp>

namespace cohort {
namespace {

core::load_options additions_for(const scenario& what, const options& how) {
  if (!how.nodes.empty())
    throw input_error("a living fleet cannot have nodes");
  return core::access::additions_of(what, how);
}

core::plan natural_plan(const core::scenario& loaded) {
  auto result =
      assess(loaded.task,
             core::vector_of(loaded.task.units,
                             [](const core::unit& who) {
                               return core::placement{.power_kw = who.model->make_natural()};
                             }),
             loaded.how.tolerance);
  result.seed = loaded.how.seed;
  return result;
}

} // namespace

struct fleet::state {
  core::living_fleet course;
};

core::living_fleet core::access::bring_to_life(const cohort::scenario& what,
                                               const fleet_options& settings) {
  yaml_document document;
  living_fleet made(keys_of(what, document), additions_for(what, settings.how),
                    settings.values_what_is_left);
  require_fitting_protocol(*made.present(), made.present()->how);
  return made;
}

core::plan core::plan_present(const std::shared_ptr<const scenario>& loaded, const control& watch) {
  if (loaded->lack)
    throw input_error(*loaded->lack);
  require_fitting_protocol(*loaded, loaded->how);
  const auto& task = loaded->task;
  if (task.units.empty() || (task.products.empty() && !task.plans_all_units()))
    return natural_plan(*loaded);
  const negotiation talks({loaded, &task}, loaded->how,
                          {.stop = watch.stop, .listener = listener_of(watch)});
  return talks.draw_up(talks.await());
}

fleet::fleet(std::unique_ptr<state> own) : state_(std::move(own)) {}

fleet::fleet(const scenario& what, const fleet_options& settings)
    : state_(std::make_unique<state>(state{core::access::bring_to_life(what, settings)})) {}

fleet fleet::load(std::string_view saved, const options& how, const scenario& code) {
  return fleet(std::make_unique<state>(
      state{core::living_fleet::restored(saved, additions_for(code, how))}));
}

fleet::fleet(fleet&& other) noexcept = default;
fleet& fleet::operator=(fleet&& other) noexcept = default;
fleet::~fleet() = default;

fleet_plan fleet::plan(const control& watch) {
  const auto loaded = state_->course.present();
  auto result = core::plan_present(loaded, watch);
  state_->course.keep(result.placements);
  return core::access::wrap({loaded, loaded->how}, std::move(result));
}

void fleet::take(const fleet_news& news) {
  auto next = state_->course;
  if (news.changes) {
    core::yaml_document document;
    const auto changes = core::access::keys_of(*news.changes, document);
    next.take(news, &changes, core::access::additions_of(*news.changes, {}));
    require_fitting_protocol(*next.latest(), next.latest()->how);
  } else {
    next.take(news, nullptr, {});
  }
  state_->course = std::move(next);
}

fleet_plan::time_axis fleet::horizon() const {
  return core::axis_of(state_->course.over());
}

std::string fleet::time(std::size_t interval) const {
  return state_->course.over().label(interval);
}

std::vector<fleet::unit> fleet::units() const {
  auto& course = state_->course;
  const auto& loaded = *course.present();
  std::vector<unit> all;
  all.reserve(loaded.task.units.size());
  for (const auto& who : loaded.task.units) {
    const auto past = course.states().units.find(who.name);
    const auto carried = past != course.states().units.end() ? past->second : core::carried_unit{};
    const auto* model = loaded.own_model_of(all.size());
    const auto now = model != nullptr ? model->state_after({}, carried.state) : carried.state;
    all.push_back({who.name, who.type, now.soc, now.drawn_kwh, carried.has_failed});
  }
  return all;
}

std::string fleet::save() const {
  return state_->course.saved();
}

} // namespace cohort
