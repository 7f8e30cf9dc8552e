#include "problem/plan.hpp"
#include "search/cohda/inner.hpp"
#include "search/cohda/outer.hpp"
#include "search/cohda/overlay.hpp"
#include "search/flexibility.hpp"
#include "tests/fleets.hpp"
#include "tests/search/fixtures.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <deque>
#include <functional>
#include <numeric>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Delivers memories in random order, some of them twice, until none is left. `react(index,
/// memory)` gives the memory to send on, if any.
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
           member.perceive(goal, heard);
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

/// Gives a decision all that it wants, without the schedules that it does not need. Returns the
/// number of probes.
std::size_t probe_all(outer_agent& agent, const std::function<coalition(const lineup&)>& probe) {
  std::size_t probes = 0;
  for (auto wanted = agent.continue_decision(); !wanted.empty(); wanted = agent.continue_decision())
    for (const auto* who : wanted) {
      auto probed = probe(*who);
      if (!agent.needs_schedules(*who))
        probed.schedules.clear();
      agent.learn(std::make_shared<coalition>(std::move(probed)));
      ++probes;
    }
  return probes;
}

} // namespace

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

  const auto chosen = best.choices.choices();
  auto gap_kw = task.products[0].power_kw;
  double extra_eur = 0;
  for (std::size_t u = 0; u < models.size(); ++u) {
    std::ranges::transform(gap_kw, *chosen[u], gap_kw.begin(), std::minus{});
    extra_eur += models[u]->cost_eur(*chosen[u]) - models[u]->cost_eur(models[u]->natural());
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
           probe_all(agent, [&](const lineup& who) {
             const auto best = run_inner(task, units, who, random);
             return coalition{who, best.choices.choices(), best.rated.value};
           });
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

TEST_CASE("an agent that spares probes decides as if it had run them all") {
  constexpr std::size_t products = 4;
  constexpr std::size_t agents = 12;
  const auto task =
      problem_of(std::vector(products, block(0, 1, 1)), std::vector(agents, table({{0}, {1}})));
  const auto units = flexibilities(task);
  const std::vector<double> allowed(products);
  const auto nothing = std::make_shared<const schedule>(1);
  const auto probe = [&](const lineup& who) {
    const double value = who.members.empty() ? 1 : random_stream{who.fingerprint()}.uniform();
    return coalition{who, std::vector(who.members.size(), nothing), value};
  };
  const auto candidate_of = [&](const std::vector<option>& choices) {
    outer_candidate all{{agents, 0}, choices, {}};
    for (std::size_t j = 0; j < products; ++j) {
      lineup who{j, {}};
      for (std::size_t u = 0; u < agents; ++u)
        if (choices[u] == static_cast<option>(j))
          who.members.push_back(u);
      all.coalitions.push_back(std::make_shared<coalition>(probe(who)));
      all.rated.value += all.coalitions.back()->value;
    }
    return all;
  };

  random_stream random{3};
  const auto any_option = [&] { return static_cast<option>(random.below(products + 1)) + outside; };
  constexpr std::size_t decisions = 300;
  std::size_t probes = 0;
  std::size_t gains = 0;
  for (std::size_t decision = 0; decision < decisions; ++decision) {
    std::vector<option> believed(agents);
    std::ranges::generate(believed, any_option);
    // A candidate is the best of many, and so better than most lineups.
    auto before = std::make_shared<outer_candidate>(candidate_of(believed));
    for (auto tries = random.below(100); tries > 0; --tries) {
      auto held = believed;
      std::generate_n(held.rbegin(), random.below(agents), any_option);
      if (auto other = candidate_of(held); other.rated.beats(before->rated))
        *before = std::move(other);
    }
    std::vector<belief<option>> beliefs(agents);
    std::ranges::transform(believed, beliefs.begin(), [](option own) {
      return belief<option>{own, 1};
    });
    double least = before->rated.value;
    for (believed[0] = outside; believed[0] < static_cast<option>(products); ++believed[0])
      least = std::min(least, candidate_of(believed).rated.value);

    outer_agent agent(task, units[0], 0, allowed);
    agent.perceive({belief_tree(beliefs), before});
    agent.begin_decision();
    probes += probe_all(agent, probe);
    const auto& after = *agent.memory().best;
    REQUIRE(after.rated.value == least);
    REQUIRE(candidate_of(after.choices).rated.value == least);
    REQUIRE(std::ranges::all_of(after.coalitions, [](const auto& own) {
      return own->schedules.size() == own->who.members.size();
    }));
    gains += least < before->rated.value ? 1 : 0;
  }
  CHECK((gains > 0 && gains < decisions));
  CHECK(probes < decisions * 3 * products / 2);
}
