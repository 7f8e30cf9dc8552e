#include "search/local/move.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t decodes_for_each_member = 4;

/// Many quick probes find more than a few thorough ones, but some patterns only those can find.
constexpr double thorough_share = 0.2;

/// A gap of this many of the agent's own schedules is far. There the distance is nearly linear,
/// each agent's best response is independent of the others', and a probe can add nothing.
constexpr double far = 4;

std::size_t index(option product) {
  return static_cast<std::size_t>(product);
}

/// The other seats that are known to be in a product, in random order.
std::vector<std::size_t> members_of(option product, relay_memory& memory) {
  std::vector<std::size_t> seats;
  const auto own_seat = memory.seat();
  for (std::size_t seat = 0; seat < memory.products.size(); ++seat)
    if (memory.products[seat] == product && seat != own_seat)
      seats.push_back(seat);
  memory.random.shuffle(std::span{seats});
  return seats;
}

/// An option that is worth a try: one of the two products that a move touches must have a gap.
std::optional<option> draw_option(const problem& task, const flexibility& unit, option from,
                                  relay_memory& memory) {
  const auto open = [&](option product) {
    return product != outside && (task.cost_weight != 0 || !memory.books.met(task, index(product)));
  };
  const bool own_open = open(from);
  if (own_open && memory.random.chance(0.4))
    return from;
  std::vector<option> worth;
  if (own_open && unit.may_take(outside))
    worth.push_back(outside);
  for (const auto j : unit.products())
    if (own_open || open(static_cast<option>(j)))
      worth.push_back(static_cast<option>(j));
  if (worth.empty())
    return std::nullopt;
  return worth[memory.random.below(worth.size())];
}

} // namespace

trial::trial(const problem& task, const relay_memory& memory, const stand& own, option to)
    : task_(&task), seat_(memory.seat()), from_(own.product), to_(to),
      burden_(memory.books.burden - own.chosen.burden), before_(memory.books.burden) {}

std::optional<trial> trial::propose(const problem& task, const flexibility& unit, const stand& own,
                                    relay_memory& memory, std::size_t group_size) {
  const auto from = own.product;
  const auto drawn = draw_option(task, unit, from, memory);
  if (!drawn)
    return std::nullopt;
  const auto to = *drawn;
  auto& random = memory.random;
  const auto& books = memory.books;

  auto opening = unit.draw(random.fork(memory.turn));
  const auto reach = [&](option product) {
    const auto& over = task.products[index(product)].over;
    return std::max(over.size_of(*opening.power_kw), over.size_of(*own.chosen.power_kw));
  };
  const auto near = [&](option product) {
    return product != outside && books.deviation(task, index(product)) <= far * reach(product);
  };
  if (!near(from) && !near(to))
    return std::nullopt;

  trial move{task, memory, own, to};
  const double early =
      1 - static_cast<double>(memory.turn) / static_cast<double>(memory.speed.most_turns);
  move.leeway_ = memory.speed.leeway * early * random.uniform() * books.value(task);
  if (to != from && to != outside && random.chance(0.5))
    if (const auto members = members_of(to, memory); !members.empty())
      move.partner_ = members.front();

  // The product that is left comes first: if that goes badly enough, the other needs no probe.
  if (from != outside && from != to)
    move.add_leg(from, move.partner_, memory, group_size);
  if (to != outside)
    move.add_leg(to, move.seat_, memory, group_size);
  if (from != outside)
    task.products[index(from)].over.withdraw(move.legs_.front().goal.target_kw,
                                             *own.chosen.power_kw);
  if (to == outside || move.partner_)
    return move;

  // Its best response has been tried. It opens with a random schedule, or with one that overshoots
  // the gap, and the others have to make room.
  if (to != from && !books.met(task, index(to)) && random.chance(0.5)) {
    auto push_kw = books.gaps_kw[index(to)];
    const double stretch = 2 * reach(to) / books.deviation(task, index(to));
    for (double& power : push_kw)
      power *= stretch;
    opening = unit.decode(index(to), push_kw, opening, memory.speed.level);
  }
  move.legs_.back().openings = {opening.power_kw};
  move.burden_ += opening.burden;
  return move;
}

void trial::add_leg(option product, std::optional<std::size_t> entrant, relay_memory& memory,
                    std::size_t group_size) {
  const auto j = index(product);
  auto& added = legs_.emplace_back();
  const auto level = memory.random.chance(thorough_share) ? memory.speed.level : effort::quick;
  added.goal = {j, memory.books.gaps_kw[j], memory.books.allowances[j], level,
                decodes_for_each_member};
  if (entrant)
    added.seats.push_back(*entrant);
  added.warm_from = added.seats.size();
  for (const auto seat : members_of(product, memory))
    if (seat != partner_ && added.seats.size() < group_size)
      added.seats.push_back(seat);
  before_ += memory.books.deviation(*task_, j);
}

void trial::hear(const release& answer) {
  refused_ = !answer.agreed;
  burden_ = answer.summed_burden;
  task_->products[index(to_)].over.withdraw(legs_.back().goal.target_kw, *answer.power_kw);
}

const leg* trial::next_leg() const {
  const bool lost = task_->cost_weight == 0 && !results_.empty() && change() >= leeway_;
  return refused_ || lost || results_.size() == legs_.size() ? nullptr : &legs_[results_.size()];
}

void trial::hear(leg_result result) {
  burden_ += result.best.burden;
  results_.push_back(std::move(result));
}

/// Legs that have not run yet count as perfect.
double trial::change() const {
  double after = burden_;
  for (const auto& result : results_)
    after += result.best.rated.value - result.best.burden;
  return after - before_;
}

std::vector<reassignment> trial::conclude(relay_memory& memory) const {
  if (results_.size() < legs_.size() || !(change() < leeway_ - 1e-9 * std::abs(before_)))
    return {};
  std::vector<reassignment> changes;
  if (to_ == outside)
    changes.push_back({seat_, outside, nullptr});
  if (partner_ && from_ == outside)
    changes.push_back({*partner_, outside, nullptr});
  for (std::size_t k = 0; k < legs_.size(); ++k) {
    const auto j = legs_[k].goal.product;
    memory.books.gaps_kw[j] = results_[k].gap_kw;
    for (std::size_t i = 0; i < legs_[k].seats.size(); ++i)
      changes.push_back({legs_[k].seats[i], static_cast<option>(j), results_[k].best.choices[i]});
  }
  for (const auto& changed : changes)
    memory.products[changed.seat] = changed.product;
  memory.books.burden = burden_;
  memory.last_change = memory.turn + 1;
  return changes;
}

} // namespace cohort::core
