#include "api/access.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

namespace cohort {

value::value(double number) : text_(fmt::to_string(number)) {}

value::value(const keys& mapping) : shape_(shape::mapping) {
  for (const auto& [name, item] : mapping) {
    if (std::ranges::count(names_, name) > 0)
      throw core::input_error({core::no_file},
                              fmt::format("the key {} is given twice", core::in_quotes(name)));
    names_.push_back(name);
    items_.push_back(item);
  }
}

const core::yaml_node& core::access::add_to(yaml_document& document, const value& given) {
  using enum yaml_node::shape;
  yaml_node node{.is = given.shape_ == value::shape::scalar ? scalar
                       : given.shape_ == value::shape::list ? list
                                                            : mapping,
                 .text = given.text_};
  for (const auto& name : given.names_)
    node.keys.push_back(&add_to(document, name));
  for (const auto& item : given.items_)
    node.items.push_back(&add_to(document, item));
  return document.add(std::move(node));
}

} // namespace cohort
