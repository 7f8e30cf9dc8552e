#include "problem/plan.hpp"
#include "search/cohda/credit.hpp"
#include "search/cohda/inner.hpp"
#include "search/cohda/outer.hpp"
#include "search/cohda/overlay.hpp"
#include "search/dual/lagrangian_bound.hpp"
#include "search/local/cells.hpp"
#include "search/local/relay.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <deque>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

random_stream each_seed(int seeds) {
  return random_stream{static_cast<std::uint64_t>(GENERATE_COPY(range(0, seeds)))};
}

std::deque<flexibility> flexibilities(const problem& task) {
  std::deque<flexibility> units;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    units.emplace_back(task, task.units[u], options{});
  return units;
}

/// Delivers memories in random order, some of them twice, until none is left. `react(seat, memory)`
/// gives the memory to send on, if any.
template <class Memory, class React>
void gossip(const overlay& links, const Memory& first, random_stream& random, React react) {
  std::vector<std::pair<std::size_t, Memory>> under_way{{random.below(links.size()), first}};
  for (int delivered = 0; !under_way.empty(); ++delivered) {
    REQUIRE(delivered < 100'000);
    std::swap(under_way[random.below(under_way.size())], under_way.back());
    const auto [index, heard] = under_way.back();
    if (!random.chance(0.1))
      under_way.pop_back();
    if (const Memory* news = react(index, heard))
      for (const auto neighbour : links[index])
        under_way.emplace_back(neighbour, *news);
  }
}

/// Also checks that no member's candidate ever gets worse, and that all end on the same one.
inner_candidate run_inner(const problem& task, const std::deque<flexibility>& units,
                          const lineup& who, random_stream& random) {
  const auto& wanted = task.products[who.product];
  const inner_task goal{who.product, wanted.power_kw};
  std::vector<inner_member> members;
  members.reserve(who.members.size());
  for (const auto u : who.members)
    members.emplace_back(task, units[u], members.size());
  const auto first = first_memory(wanted.over, goal, std::vector<shared_schedule>(members.size()));
  bool worsened = false;
  gossip(small_world(members.size(), {}, random), first, random,
         [&](std::size_t index, const inner_memory& heard) {
           auto& member = members[index];
           const auto before = member.memory().best;
           member.perceive(heard);
           const bool news = member.decide(goal);
           worsened |= before && before->rated.beats(member.memory().best->rated);
           return news ? &member.memory() : nullptr;
         });
  const auto best = members.front().memory().best;
  CHECK_FALSE(worsened);
  CHECK(std::ranges::all_of(members,
                            [&](const auto& member) { return member.memory().best == best; }));
  return *best;
}

} // namespace

TEST_CASE("credit is whole only when its last share is back") {
  auto random = each_seed(10);
  std::vector<credit> out{0};
  for (int step = 0; step < 2000; ++step) { // far deeper than any number of bits
    credit_pool holder;
    holder.add(out.back());
    out.pop_back();
    for (const auto share : holder.split(1 + random.below(4)))
      out.push_back(share);
  }
  random.shuffle(std::span{out});
  credit_pool root;
  bool early = false;
  for (const auto share : out) {
    early |= root.whole();
    root.add(share);
  }
  CHECK_FALSE(early);
  CHECK(root.whole());
}

TEST_CASE("a small world is connected and keeps its number of edges, whatever its shape") {
  const auto agents = GENERATE(as<std::size_t>{}, 1, 2, 3, 4, 5, 40, 500);
  const auto neighbours = GENERATE(as<std::size_t>{}, 2, 4, 10);
  const double rewiring = GENERATE(0.0, 0.2, 1.0);
  const auto links = small_world(agents, {neighbours, rewiring}, random_stream{agents});
  CHECK(cut_off(links).empty());
  std::size_t ends = 0;
  bool mutual = true;
  for (std::size_t a = 0; a < agents; ++a)
    for (const auto b : links[a]) {
      ++ends;
      mutual &= a != b && std::ranges::count(links[b], a) == 1;
    }
  CHECK(mutual);
  CHECK(ends == agents * std::min(neighbours, agents - 1));
}

TEST_CASE("rewiring moves about its share of the edges") {
  const auto links = small_world(2000, {4, 0.2}, random_stream{1});
  double moved = 0;
  for (std::size_t a = 0; a < links.size(); ++a)
    for (const auto b : links[a])
      moved += (a + 2002 - b) % 2000 > 4 ? 1 : 0;
  CHECK(moved / 8000 == Approx(0.2).margin(0.03));
}

TEST_CASE("the seats outside an overlay's largest part are cut off") {
  CHECK(cut_off({{}, {2}, {1}, {}}) == std::vector<std::size_t>{0, 3});
}

TEST_CASE("each kind of overlay has its own neighbours") {
  const auto of_first = [](const overlay_shape& shape) {
    auto neighbours = make_overlay(5, shape, random_stream{1}).front();
    std::ranges::sort(neighbours);
    return neighbours;
  };
  using agents = std::vector<std::size_t>;
  CHECK(of_first({.kind = overlay_kind::ring}) == agents{1, 4});
  CHECK(of_first({.kind = overlay_kind::complete}) == agents{1, 2, 3, 4});
  CHECK(of_first({.kind = overlay_kind::given, .edges = {{3, 0}, {0, 3}, {1, 2}}}) == agents{3});
}

TEST_CASE("a candidate wins by covering more, then by its value, then by its author") {
  CHECK(rating{3, 9, 5}.beats({2, 1, 0}));
  CHECK(rating{3, 1, 5}.beats({3, 2, 0}));
  CHECK(rating{3, 1, 0}.beats({3, 1, 5}));
  CHECK_FALSE(rating{3, 1, 0}.beats({3, 1, 0}));
}

TEST_CASE("an inner COHDA ends in any order of messages, on a candidate that is rated right") {
  auto random = each_seed(40);
  std::vector<shared_model> models(1 + random.below(8));
  std::ranges::generate(models, [&] {
    return table(random_rows(12, 3, random), random_rows(1, 12, random).front());
  });
  auto task = problem_of({block(0, 3, 2.0 * static_cast<double>(models.size()))}, models);
  task.objective.cost_weight = random.chance(0.5) ? 0.3 : 0;
  lineup all{0, std::vector<std::size_t>(models.size())};
  std::iota(all.members.begin(), all.members.end(), 0);
  const auto best = run_inner(task, flexibilities(task), all, random);

  auto gap_kw = task.products[0].power_kw;
  double extra_eur = 0;
  for (std::size_t u = 0; u < models.size(); ++u) {
    std::ranges::transform(gap_kw, *best.choices[u], gap_kw.begin(), std::minus{});
    extra_eur += models[u]->cost_eur(*best.choices[u]) - models[u]->cost_eur(models[u]->natural());
  }
  CHECK(best.rated.value == Approx(plain_length(task.products[0].over, gap_kw) +
                                   task.objective.cost_weight * extra_eur));
}

TEST_CASE("an outer COHDA ends in any order of messages, on schedules that earn its value") {
  auto random = each_seed(30);
  const auto task = tiny_problem(random);
  const auto units = flexibilities(task);
  const auto allowed = allowances(task.products, 1e-6);
  std::vector<outer_agent> agents;
  agents.reserve(units.size());
  for (const auto& own : units)
    agents.emplace_back(task, own, agents.size(), allowed);
  gossip(small_world(agents.size(), {}, random), first_memory(task), random,
         [&](std::size_t index, const outer_memory& heard) -> const outer_memory* {
           auto& agent = agents[index];
           agent.perceive(heard);
           if (!agent.has_news())
             return nullptr;
           agent.begin_decision();
           while (const auto* who = agent.wanted_probe()) {
             auto best = run_inner(task, units, *who, random);
             agent.learn(std::make_shared<coalition>(
                 coalition{*who, std::move(best.choices), best.rated.value}));
           }
           agent.finish_decision();
           return &agent.memory();
         });
  const auto best = agents.front().memory().best;
  std::vector<placement> placements;
  for (const auto& agent : agents) {
    CHECK(agent.memory().best == best);
    const auto own = agent.assignment_in(*agent.memory().best);
    placements.push_back(
        {own.product == outside ? std::nullopt : std::optional<std::size_t>{own.product},
         *own.chosen.power_kw});
    CHECK_FALSE(check_placement(task, task.units[placements.size() - 1], placements.back()));
  }
  CHECK(assess(task, placements, 1e-6).value == Approx(best->rated.value));
  CHECK(best->rated.value >= optimum(task) - 1e-9);
}

TEST_CASE("an agent answers a relay with the product where it gains most") {
  const auto task = problem_of({block(0, 1, 2), block(1, 2, 5)}, {table({{1, 1}, {2, 4}})});
  const auto units = flexibilities(task);
  auto own = units[0].first_assignment(0);
  relay_memory memory;
  memory.residual = {{{2}, {5}}, {0, 0}};
  memory.begin(task, 1);
  CHECK(respond(task, units[0], own, memory));
  CHECK(own.product == 1);
  CHECK(memory.residual.gaps_kw == per_product{{2}, {1}});
  CHECK_FALSE(respond(task, units[0], own, memory));
}

TEST_CASE("cells hold every unit once, and each its share of each type") {
  auto task = problem_of({block(0, 1, 1)}, std::vector(250, table({{1}})));
  for (std::size_t u = 0; u < 250; u += 5)
    task.units[u].type = "rare";
  std::vector<std::size_t> all;
  for (const auto& cell : deal_cells(task, {0, task.units.size()}, random_stream{1})) {
    CHECK(cell.size() <= 64);
    CHECK(std::ranges::count_if(cell, [](auto u) { return u % 5 == 0; }) ==
          Approx(12.5).margin(0.5));
    all.insert(all.end(), cell.begin(), cell.end());
  }
  std::ranges::sort(all);
  CHECK(all == span_of(0, 250).intervals);
}

TEST_CASE("no price round proves more than enumeration allows") {
  auto random = each_seed(100);
  const auto task = tiny_problem(random);
  const auto units = flexibilities(task);
  supergradient_search search{
      task, {{task.products[0].power_kw, task.products[1].power_kw}, {0, 0}}, units.size()};
  for (bool more = true; more;) {
    auto memory = search.call(random);
    assignment recovered;
    for (std::size_t u = 0; u < units.size(); ++u)
      answer_multipliers(task, units[u], u, recovered, memory);
    more = search.learn(memory);
  }
  CHECK(search.proven().lower_bound <= optimum(task));
  for (std::size_t j = 0; j < 2; ++j) {
    auto alone = task;
    std::ranges::fill(alone.products[1 - j].over.weights, 0);
    CHECK(search.proven().out_of_reach[j] <= optimum(alone));
  }
}

TEST_CASE("a plan's figures follow from its placements") {
  auto task = problem_of({block(1, 3, 4)},
                         {table({{9, 1, 4}}, {2}), table({{9, 1, 0}}, {3}), table({{9, 9, 9}})});
  task.products[0].power_kw = {4, 0};
  const auto result =
      assess(task, {{0, {9, 1, 4}}, {0, {9, 1, 0}}, {std::nullopt, {9, 9, 9}}}, 1e-6);
  CHECK(result.deliveries[0].supplied_kw == schedule{2, 4});
  CHECK(result.value == Approx(std::sqrt(20)));
  CHECK(result.deliveries[0].mape == 50);
  CHECK_FALSE(result.deliveries[0].met);
  CHECK(result.cost_eur == 5);
}

TEST_CASE("a placement is checked for its length, its numbers and its product") {
  auto task = problem_of({block(0, 1, 1), block(1, 2, 1)}, {table({{1, 2}})});
  task.units[0].products = {1};
  task.membership_required = true;
  CHECK_FALSE(check_placement(task, task.units[0], {1, {1, 2}}));
  CHECK(check_placement(task, task.units[0], {1, {1, 2, 0}})->rule == "horizon");
  CHECK(check_placement(task, task.units[0], {1, {1, NAN}})->interval == 1);
  CHECK(check_placement(task, task.units[0], {0, {1, 2}})->rule == "products");
  CHECK(check_placement(task, task.units[0], {std::nullopt, {1, 2}})->rule == "membership");
}
