#include "search/prices/tree_system.hpp"

#include "search/prices/row_layout.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <ranges>

namespace cohort::core {
namespace {

/// A row that is this stiff has the signal of its lack over its stiffness, whatever the units do.
constexpr double rigid_kw = 1e40;

bool is_free(double stiffness_kw) {
  return !std::isinf(stiffness_kw);
}

bool has_any(std::span<const double> marks) {
  return std::ranges::any_of(marks, [](double mark) { return mark > 0; });
}

void add_as_list(const price_sums& sums, low_rank_system& to) {
  for (const auto* diagonal : {&sums.free_kw, &sums.coupling.summed.lower})
    std::ranges::transform(*diagonal, to.diagonal, to.diagonal.begin(), std::plus{});
  to.terms.insert(to.terms.end(), sums.coupling.listed.begin(), sums.coupling.listed.end());
}

} // namespace

tree_system::tree_system(const held_tree& tree, std::vector<block_equations> blocks,
                         std::span<const group_sums> groups, signal_layers& free_rows)
    : tree_(tree), blocks_(std::move(blocks)), nearest_(tree.size()) {
  for (const auto block : tree.outermost_first()) {
    level own{block, &level_of(tree.outer(block))};
    list_attached(block, own);
    nearest_[block] = own.above;
    if (tree.is_connection(block) &&
        (!own.attached.empty() || std::ranges::any_of(blocks_[block].stiffness_kw, is_free)))
      nearest_[block] =
          nearest_[block]->below.emplace_back(&(levels_[tree.id(block)] = std::move(own)));
    for (const auto other : tree.attached(block))
      nearest_[other] = nearest_[block];
  }
  tree.add_layer(free_rows, [&](std::size_t block) {
    schedule marks(blocks_[block].stiffness_kw.size());
    std::ranges::transform(blocks_[block].stiffness_kw, marks.begin(), is_free);
    return marks;
  });
  free_rows_ = free_rows;
  for (const auto& group : groups)
    level_of(group.key.behind).groups.push_back(&group);
}

/// Where only the floor of a peak charge is free, that row needs no front.
void tree_system::list_attached(std::size_t block, level& at) {
  for (const auto other : tree_.attached(block)) {
    auto& own = blocks_[other];
    if (std::any_of(own.stiffness_kw.begin(),
                    own.stiffness_kw.end() - (own.level != nullptr ? 1 : 0), is_free))
      at.attached.push_back(other);
    else if (own.level != nullptr)
      own.stiffness_kw.back() += own.level->size_kw;
  }
}

tree_system::level& tree_system::level_of(coupling_id id) {
  const auto block = tree_.find(id);
  return block ? *nearest_[*block] : levels_[id];
}

void tree_system::invalidate(level& from) {
  for (auto* at = &from; at != nullptr && at->eliminated.index() != 0; at = at->above)
    at->eliminated = std::monostate{};
}

void tree_system::hold(std::size_t block, std::size_t row, double signal) {
  blocks_[block].stiffness_kw[row] = rigid_kw;
  blocks_[block].lack_kw[row] = rigid_kw * signal;
  invalidate(*nearest_[block]);
}

bool tree_system::has_free_product(commitment taken) const {
  return std::ranges::any_of(taken.products(), [&](option product) {
    return has_any(free_rows_.find(product_id(tree_.task(), product)));
  });
}

/// The coupling and the row of a key, where an interval stands for the row of `id`.
std::pair<coupling_id, std::size_t> tree_system::row_of(coupling_id id, std::size_t key) const {
  const auto& task = tree_.task();
  if (key < task.intervals)
    return {id, key};
  const auto product = product_id(task, static_cast<option>(key / task.intervals - 1));
  return {product, key % task.intervals - range_of(task, product).first};
}

front_inputs tree_system::inputs_of(coupling_id id, const level& at) const {
  const auto intervals = tree_.task().intervals;
  front_inputs below{{schedule(intervals), {}, schedule(intervals)}};
  const bool has_signal = has_any(free_rows_.at(id));
  for (const auto* group : at.groups)
    if (has_free_product(group->key.taken) || (has_signal && !group->sums.coupling.is_list()))
      below.groups.push_back(group);
    else if (has_signal)
      add_as_list(group->sums, below.listed);
  for (const auto& inner : at.inner)
    below.fronts.push_back(inner.get());
  for (const auto* inner : at.below)
    if (const auto* dense = std::get_if<shared_front>(&inner->eliminated))
      below.fronts.push_back(dense->get());
    else if (has_signal)
      std::get<low_rank_elimination>(inner->eliminated).add_to(below.listed);
  std::erase_if(below.fronts, [](const front* inner) { return inner->keys.outer.empty(); });
  return below;
}

/// A free row that no unit follows is in no front.
front_keys tree_system::keys_of(coupling_id id, const level& at, const front_inputs& below) const {
  const auto& task = tree_.task();
  auto followed_kw = below.listed.diagonal;
  std::vector<std::size_t> of_products;
  for (const auto* group : below.groups) {
    const auto& free_kw = group->sums.free_kw;
    const auto first = priced_range(task, group->key.taken).first;
    std::ranges::transform(free_kw, std::span{followed_kw}.subspan(first), &followed_kw[first],
                           std::plus{});
    for (const auto product : group->key.taken.products())
      for (auto t = range_of(task, product_id(task, product)).first;
           const double mark : free_rows_.find(product_id(task, product))) {
        if (mark > 0 && free_kw[t - first] > 0)
          of_products.push_back(first_key(task, product) + t);
        ++t;
      }
  }
  for (const auto* inner : below.fronts)
    for (const auto key : inner->keys.outer)
      if (key < task.intervals)
        followed_kw[key] = 1;
      else
        of_products.push_back(key);
  std::ranges::sort(of_products);
  of_products.erase(std::ranges::unique(of_products).begin(), of_products.end());
  if (!of_products.empty() && tree_.find(row_of(id, of_products.front()).first))
    return {std::move(of_products), {}};

  front_keys keys;
  const auto is_free_above = free_rows_.at(at.block ? tree_.outer(*at.block) : id);
  for (std::size_t t = 0; t < task.intervals; ++t) {
    if (followed_kw[t] > 0 && at.block && is_free(blocks_[*at.block].stiffness_kw[t]))
      keys.own.push_back(t);
    if (followed_kw[t] > 0 && is_free_above[t] > 0)
      keys.outer.push_back(t);
  }
  keys.outer.insert(keys.outer.end(), of_products.begin(), of_products.end());
  return keys;
}

/// All unknowns stay in the order of time, which keeps the front's envelope narrow.
void tree_system::add_attached_rows(level& at, front_keys& keys) const {
  std::vector<std::pair<interval_range, block_row>> all;
  all.reserve(keys.own.size());
  for (std::size_t i = 0; i < keys.own.size(); ++i)
    all.emplace_back(interval_range{keys.own[i], 1}, at.unknowns[i]);
  for (const auto block : at.attached) {
    const row_layout layout(tree_.task(), tree_.id(block));
    for (std::size_t row = 0; row < layout.size(); ++row)
      if (is_free(blocks_[block].stiffness_kw[row]))
        all.emplace_back(layout[row], block_row{block, row});
  }
  std::ranges::stable_sort(all, {}, [](const auto& own) { return own.first.first; });
  keys.own.clear();
  at.unknowns.clear();
  for (const auto& [range, unknown] : all) {
    keys.own.push_back(range.first);
    keys.lengths.push_back(range.count);
    at.unknowns.push_back(unknown);
  }
}

/// It adds a key for each peak charge's level.
own_equations tree_system::equations_of(const level& at, front_keys& keys) const {
  own_equations own;
  for (const auto& [block, row] : at.unknowns) {
    own.stiffness_kw.push_back(blocks_[block].stiffness_kw[row]);
    own.lack_kw.push_back(blocks_[block].lack_kw[row]);
  }
  for (const auto block : at.attached) {
    const auto* peak = blocks_[block].level;
    if (peak == nullptr)
      continue;
    auto& weights = own.levels.emplace_back(front_level{peak->size_kw}).weights;
    for (std::size_t place = 0; place < at.unknowns.size(); ++place)
      if (at.unknowns[place].block == block)
        weights.emplace_back(place, peak->weights[at.unknowns[place].row]);
    keys.own.push_back(keys.own.back());
    keys.lengths.push_back(0);
  }
  return own;
}

void tree_system::eliminate(coupling_id id, level& at) const {
  if (at.eliminated.index() != 0)
    return;
  auto below = inputs_of(id, at);
  if (at.block && at.attached.empty() && below.groups.empty() && below.fronts.empty() &&
      are_few(below.listed.terms.size(), tree_.task().intervals)) {
    const auto& own = blocks_[*at.block];
    at.eliminated.emplace<low_rank_elimination>(std::move(below.listed), own.stiffness_kw,
                                                own.lack_kw);
    return;
  }
  auto keys = keys_of(id, at, below);
  at.unknowns.clear();
  for (const auto key : keys.own) {
    const auto [of, row] = row_of(id, key);
    at.unknowns.push_back({at.block ? *at.block : tree_.find(of).value(), row});
  }
  if (!at.attached.empty())
    add_attached_rows(at, keys);
  auto own = equations_of(at, keys);
  at.eliminated = eliminate_front(tree_.task(), id, std::move(keys), below, std::move(own));
}

std::vector<shared_front> tree_system::eliminate(std::span<const shared_front> inner) {
  std::map<level*, std::vector<shared_front>> arrived;
  for (const auto& each : inner)
    arrived[&level_of(each->at)].push_back(each);
  for (auto& [at, fronts] : arrived)
    if (std::exchange(at->inner, fronts) != fronts)
      invalidate(*at);

  for (const auto block : tree_.outermost_first() | std::views::reverse)
    if (nearest_[block]->block == block)
      eliminate(tree_.id(block), *nearest_[block]);
  std::vector<shared_front> left;
  for (auto& [id, at] : levels_)
    if (!at.block) {
      eliminate(id, at);
      left.push_back(std::get<shared_front>(at.eliminated));
    }
  return left;
}

std::vector<schedule> tree_system::substitute(signal_layers& signals) const {
  std::vector<schedule> own;
  own.reserve(blocks_.size());
  for (const auto& [stiffness_kw, lack_kw, peak] : blocks_)
    std::ranges::transform(lack_kw, stiffness_kw, own.emplace_back(lack_kw.size()).begin(),
                           std::divides{});
  const auto solve = [&](const level& at, std::span<const double> above) {
    const auto& dense = *std::get<shared_front>(at.eliminated);
    std::vector<double> outer;
    for (const auto key : dense.keys.outer) {
      const auto [of, row] = row_of(dense.at, key);
      outer.push_back((of == dense.at ? above : signals.at(of))[row]);
    }
    for (std::size_t i = 0; const double signal : dense.solve(outer)) {
      const auto [block, row] = at.unknowns[i++];
      own[block][row] = signal;
    }
  };
  if (tree_.size() > 0 && !tree_.is_connection(0)) // The products are all in one front.
    solve(*nearest_[0], {});
  tree_.add_layer(signals, [&](std::size_t block) {
    if (const auto& at = *nearest_[block]; at.block == block) {
      const auto above = signals.at(tree_.outer(block));
      if (const auto* listed = std::get_if<low_rank_elimination>(&at.eliminated))
        listed->solve(above, own[block]);
      else
        solve(at, above);
    }
    return own[block];
  });
  return own;
}

} // namespace cohort::core
