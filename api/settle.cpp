#include "actors/settle.hpp"
#include "actors/remote/session.hpp"
#include "api/access.hpp"
#include "config/suggestion.hpp"
#include "io/files/folder_update.hpp"
#include "io/lists.hpp"
#include "io/plan/plan_files.hpp"
#include "io/plan/stored_plan.hpp"
#include "io/text.hpp"
#include "problem/own_objective.hpp"
#include "report/payments.hpp"
#include "report/plan_page.hpp"
#include "settlement/metering.hpp"
#include "settlement/money.hpp"

#include <fmt/format.h>

#include <chrono>

namespace cohort {
namespace {

using core::access;
using core::given_text;

constexpr std::array settled_files{core::payments_file_name, core::report_file_name};

core::game_kind game_in(const core::field& given) {
  return static_cast<core::game_kind>(given.choice({"coverage", "voting"}));
}

bool charges_causers(const core::field& given) {
  return given.choice({"shared", "causer"}) == 1;
}

double part_in(const core::field& given) {
  const double part = given.number({0, 1});
  if (part == 0)
    given.reject("be above 0");
  return part;
}

double euros_in(const core::field& given) {
  return given.number({-core::most_eur, core::most_eur});
}

core::sharing_terms terms_of(const settle_options& how) {
  const auto given = [](const char* name, const auto& value) {
    return given_text("options", name, fmt::to_string(value));
  };
  core::flags_of({.threads = how.threads, .time_limit_s = how.time_limit_s});
  return {game_in(*given("game", how.game)), part_in(*given("precision", how.precision)),
          how.time_limit_s, part_in(*given("quota", how.quota))};
}

void require_products(const settle_options& how, const core::problem& task) {
  const auto names = names_of_all(task.products);
  for (const auto& [name, eur] : how.surplus_eur) {
    if (std::ranges::count(names, name) == 0)
      throw core::input_error({"--surplus"}, "there is no product {}; {}", core::in_quotes(name),
                              core::suggestion(name, names));
    euros_in(*given_text("options", "the surplus of " + name, fmt::to_string(eur)));
  }
}

bool pays_for_energy(const core::product& sold, const settle_options& how) {
  return !sold.price_eur_mwh.empty() || how.surplus_eur.contains(sold.name);
}

/// Each product's money, not yet divided.
std::vector<core::payout> count_money(const fleet_plan& delivered, const settle_options& how,
                                      std::span<const core::schedule> metered_kw,
                                      std::vector<std::string>& notes) {
  const auto& made = access::open(delivered);
  const auto& task = made.loaded->task;
  require_products(how, task);
  const bool causer_pays = charges_causers(*given_text("options", "imbalance", how.imbalance));
  if (causer_pays && !how.delivered)
    notes.emplace_back(
        "note: without --delivered every unit has kept its plan, so none is charged");
  const auto allowances = core::allowances(task.products, made.how.tolerance);
  std::vector<core::payout> payouts(task.products.size());
  for (std::size_t j = 0; j < payouts.size(); ++j) {
    const auto& sold = task.products[j];
    const auto note = [&](std::string_view text) {
      notes.push_back(fmt::format("note: product '{}' {}", sold.name, text));
    };
    const auto& planned = made.result.deliveries[j];
    const auto stated = how.surplus_eur.find(sold.name);
    try {
      if (causer_pays)
        payouts[j].charges = how.delivered ? charge_causers(task, made.result, j, metered_kw)
                                           : std::vector<core::cents>(planned.members.size());
      if (pays_for_energy(sold, how))
        payouts[j].fixed = fixed_payment(task, made.result, j, metered_kw);
      if (stated == how.surplus_eur.end())
        payouts[j].earned = takings_of(
            sold,
            how.delivered ? delivered_kw(task, made.result, j, metered_kw) : planned.supplied_kw,
            made.loaded->over.step_hours());
    } catch (const std::range_error& error) {
      throw input_error(fmt::format("product '{}': {}", sold.name, error.what()));
    }
    if (stated != how.surplus_eur.end()) {
      payouts[j].surplus = core::to_cents(stated->second);
      if (payouts[j].charged() != 0)
        note("has a stated surplus, which is taken to be what the imbalance has left");
      else if (how.delivered)
        note("has a stated surplus, which the metering does not change");
      continue;
    }
    payouts[j].surplus = payouts[j].earned->surplus();
    // For a re-plan, `met` says nothing of the past.
    auto gap_kw = sold.power_kw;
    std::ranges::transform(gap_kw, planned.supplied_kw, gap_kw.begin(), std::minus{});
    const bool is_met =
        made.result.revised ? sold.over.length(gap_kw) <= allowances[j] : planned.met;
    if (sold.price_eur_mwh.empty())
      note(task.market_eur_mwh.empty()
               ? "earns nothing, as it has neither price_eur_mwh nor a --surplus"
               : "has neither price_eur_mwh nor a --surplus, so its energy stays at the market");
    else if (sold.imbalance_eur_mwh.empty() && sold.imbalance_price_eur_mwh.empty() &&
             (how.delivered || !is_met))
      note("has no imbalance_eur_mwh, so what is not delivered costs nothing");
  }
  return payouts;
}

std::vector<core::energy_bill> bill_energy(const fleet_plan& delivered, const settle_options& how,
                                           std::span<const core::schedule> metered_kw) {
  const auto& made = access::open(delivered);
  const auto& task = made.loaded->task;
  const auto pays = vector_of(
      task.products, [&](const core::product& sold) { return pays_for_energy(sold, how); });
  try {
    return energy_bills(task, made.result, pays, metered_kw);
  } catch (const std::range_error& error) {
    throw input_error(fmt::format("the energy at the market: {}", error.what()));
  }
}

std::optional<std::string> remark_on(const core::payout& paid, const core::sharing_terms& terms) {
  const auto& divided = paid.divided;
  if (divided.kind == core::division_kind::empty && paid.shared() != 0)
    return fmt::format("has no members, so its {} EUR go to nobody", core::in_euros(paid.shared()));
  if (divided.kind == core::division_kind::equal)
    return "has members of no worth, who share equally";
  if (divided.kind == core::division_kind::planned)
    return "has shares by the planned supply alone, as the time limit came before any estimate; "
           "they may be off by their whole size";
  if (divided.summed_error() > terms.precision)
    return fmt::format("was settled before its standard errors were down to {:g} %",
                       100 * terms.precision);
  return std::nullopt;
}

core::shared_out ask_agents(const fleet_plan& delivered, const core::problem& task,
                            const core::plan& result, const settle_options& how,
                            const core::sharing_terms& terms, const control& watch) {
  const auto& made = access::open(delivered);
  const auto& whole = *made.loaded;
  auto agents = made.how;
  agents.threads = how.threads.value_or(agents.threads);
  if (whole.remote.empty())
    return share_surplus(task, result, agents, terms, watch.stop, core::listener_of(watch));
  const auto own = std::make_shared<core::scenario>(whole);
  own->task.units.resize(whole.remote.front().units.first);
  const auto nodes = vector_of(std::exchange(own->remote, {}), &core::remote_part::address);
  core::fleet_link link(own, nodes, made.access, agents.threads, watch.stop);
  return share_surplus(link, task, result, agents, terms, watch.stop, core::listener_of(watch));
}

/// An agent plays for one product at a time, so products that share members take turns. Each round
/// gets an equal part of the time that is left.
core::shared_out play_games(const fleet_plan& delivered, const settle_options& how,
                            const core::sharing_terms& terms, const control& watch) {
  const auto& made = access::open(delivered);
  const auto& task = made.loaded->task;
  if (std::ranges::none_of(task.products, [](const auto& sold) { return sold.at.has_value(); }))
    return ask_agents(delivered, task, made.result, how, terms, watch);
  const auto started = std::chrono::steady_clock::now();
  const auto groups = disjoint_products(task, made.result);
  core::shared_out all{std::vector<core::division>(task.products.size())};
  for (std::size_t k = 0; k < groups.size(); ++k) {
    const auto round = round_of(task, made.result, groups[k]);
    auto own_terms = terms;
    if (auto& limit_s = own_terms.time_limit_s) {
      const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started;
      *limit_s = std::max(0.0, *limit_s - spent.count()) / static_cast<double>(groups.size() - k);
    }
    auto shared = ask_agents(delivered, round.task, round.result, how, own_terms, watch);
    if (shared.divisions.empty())
      return shared;
    all.interrupted = all.interrupted || shared.interrupted;
    for (const auto j : round.products)
      all.divisions[j] = std::move(shared.divisions[j]);
  }
  return all;
}

std::set<std::filesystem::path> inputs_of(const fleet_plan& delivered, const settle_options& how) {
  auto inputs = access::open(delivered).inputs;
  if (how.delivered)
    inputs.insert(*how.delivered);
  return inputs;
}

} // namespace

void settle_options::set(std::string_view flag, std::string_view text) {
  const given_text given(core::command_line, flag, text);
  if (flag == "--game") {
    game_in(*given);
    game = given->text();
  } else if (flag == "--imbalance") {
    charges_causers(*given);
    imbalance = given->text();
  } else if (flag == "--precision") {
    precision = part_in(*given);
  } else if (flag == "--quota") {
    quota = part_in(*given);
  } else if (flag == "--delivered") {
    delivered = text;
  } else if (flag == "--surplus") {
    const auto sign = text.rfind('=');
    if (sign == std::string_view::npos)
      given->reject("be PRODUCT=EUR, such as peak=120.50");
    const std::string name(core::trimmed(text.substr(0, sign)));
    const given_text amount(core::command_line, "--surplus " + name, text.substr(sign + 1));
    const double eur = euros_in(*amount);
    // 1.000 is a thousand to some, and a tenth of a cent cannot be paid.
    if (const auto digits = amount->text();
        core::has_part(core::folded(digits), "e") ||
        (core::has_part(digits, ".") && digits.size() - digits.find('.') > 3))
      amount->reject("be written out, with at most two decimals");
    if (!surplus_eur.emplace(name, eur).second)
      amount->complain("is given twice");
  } else if (flag == "--threads" || flag == "--time-limit") {
    options limits{.threads = threads, .time_limit_s = time_limit_s};
    limits.set(flag, text);
    threads = limits.threads;
    time_limit_s = limits.time_limit_s;
  } else {
    given->complain("is no flag of a settlement");
  }
}

settlement core::access::wrap(settlement_state done) {
  settlement made;
  made.state_ = std::make_shared<const settlement_state>(std::move(done));
  return made;
}

settlement settle(const fleet_plan& delivered, const settle_options& how, const control& watch) {
  const auto& made = access::open(delivered);
  const auto& task = made.loaded->task;
  if (task.units.empty())
    throw input_error("the plan has no units to settle");
  if (const auto own = own_ratings_of(task); !own.empty())
    throw input_error(fmt::format(
        "a settlement cannot follow {}, as its games rest on the built-in distances", own));
  const auto terms = terms_of(how);
  access::settlement_state done{delivered};
  const auto metered = how.delivered
                           ? read_metering(*how.delivered, task, made.loaded->over, made.result,
                                           access::metering_of(*made.loaded, how.delivered_rows),
                                           how.threads.value_or(made.how.threads))
                           : std::vector<core::schedule>{};
  done.payouts = count_money(delivered, how, metered, done.notes);
  done.bills = bill_energy(delivered, how, metered);
  if (made.result.is_overloaded())
    done.notes.emplace_back("note: the plan overloads a connection, and is settled as it stands");
  if (made.result.lacking_kwh() > 0)
    done.notes.emplace_back(
        "note: the plan leaves units short of their targets, and is settled as it stands");
  if (terms.game != core::game_kind::voting && how.quota != settle_options{}.quota)
    done.notes.emplace_back("note: --quota has no effect without --game voting");
  done.inputs = inputs_of(delivered, how);
  if (task.products.empty())
    return access::wrap(std::move(done));

  auto shared = play_games(delivered, how, terms, watch);
  if (shared.divisions.empty())
    throw cancelled("interrupted before every product had shares; nothing is settled");
  done.interrupted = shared.interrupted;
  for (std::size_t j = 0; j < done.payouts.size(); ++j) {
    auto& paid = done.payouts[j];
    paid.divided = std::move(shared.divisions[j]);
    paid.payments = core::apportion(paid.shared(), paid.divided.shares);
    if (paid.charges)
      std::ranges::transform(paid.payments, *paid.charges, paid.payments.begin(), std::minus{});
    if (const auto remark = remark_on(paid, terms))
      done.notes.push_back(fmt::format("note: product '{}' {}", task.products[j].name, *remark));
  }
  return access::wrap(std::move(done));
}

job<settlement> settle_async(fleet_plan delivered, settle_options how, control watch) {
  return access::start<settlement>([delivered = std::move(delivered), how = std::move(how)](
                                       const control& own) { return settle(delivered, how, own); },
                                   std::move(watch));
}

void prepare_folder(const std::filesystem::path& folder, const fleet_plan& delivered,
                    const settle_options& how) {
  core::claim_folder(folder, settled_files, inputs_of(delivered, how));
}

std::vector<settlement::payment> settlement::payments() const {
  const auto& made = access::open(state_->settled);
  const auto& task = made.loaded->task;
  return vector_of(payment_rows(task, made.result, state_->payouts), [&](const auto& row) {
    return payment{row.name_in(task),
                   row.product ? task.products[*row.product].name : std::string_view{}, row.share,
                   row.standard_error, row.paid};
  });
}

std::vector<settlement::energy_bill> settlement::energy_bills() const {
  const auto paid = payments();
  std::vector<energy_bill> all;
  all.reserve(state_->bills.size());
  for (const auto& bill : state_->bills)
    all.push_back({paid[all.size()].unit, bill.cost, bill.in_product});
  return all;
}

std::vector<std::int64_t> settlement::imbalance_charges() const {
  const auto& made = access::open(state_->settled);
  std::vector<std::int64_t> all;
  for (const auto& row : payment_rows(made.loaded->task, made.result, state_->payouts))
    if (row.charge)
      all.push_back(*row.charge);
  return all;
}

const std::vector<std::string>& settlement::notes() const {
  return state_->notes;
}

bool settlement::is_interrupted() const {
  return state_->interrupted;
}

std::string settlement::summary() const {
  const auto& made = access::open(state_->settled);
  return settlement_summary(made.loaded->task, made.result, state_->payouts, state_->bills);
}

std::vector<std::filesystem::path> settlement::write(const std::filesystem::path& folder,
                                                     csv_style style) const {
  const auto& [loaded, how, result, convergence, admission, was_read, inputs, trace_fault] =
      access::open(state_->settled);
  core::claim_folder(folder, settled_files, state_->inputs);
  const auto rows = payment_rows(loaded->task, result, state_->payouts);
  core::folder_update update(folder, core::all_plan_file_names);
  if (holds_another_plan(folder, loaded->task, result, was_read, how.threads))
    throw std::runtime_error(fmt::format(
        "{} now holds another plan than the one that was settled, so no payments are written",
        folder.string()));
  update.add(core::payments_file_name,
             payments_csv(loaded->task, result, state_->payouts, state_->bills, style));
  update.add(core::report_file_name, plan_page(core::plan_view{loaded->task, result, loaded->over,
                                                               convergence, rows, loaded->readings},
                                               how.threads));
  update.commit();
  return core::paths_in(folder, settled_files);
}

} // namespace cohort
