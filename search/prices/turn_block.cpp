#include "search/prices/turn_block.hpp"

namespace cohort::core {

std::vector<coupling_id> couplings_of(const problem_terms& task, const group_key& key) {
  std::vector<coupling_id> ids;
  for (auto id = key.behind; id != market_id(task);
       id = id_behind(task, task.connections[id].behind))
    ids.push_back(id);
  add_attached(task, ids);
  for (const auto product : key.taken.products())
    ids.push_back(product_id(task, product));
  return ids;
}

void add_to_blocks(const problem_terms& task, const group_key& key, const schedule& power_kw,
                   double times, std::span<turn_block> blocks) {
  for (const auto id : couplings_of(task, key))
    row_layout(task, id).gather(power_kw, times, block_of(id, blocks).supplied_kw);
}

} // namespace cohort::core
