#pragma once

#include "config/field.hpp"

namespace cohort::core {

/// Puts a value of another file into a scenario, at a path such as "units.house.soc". An item of a
/// list goes by its `name`, by the file of its `list`, or else by its position from 0. A key that
/// is missing is added, and null takes a key or an item away. Aliases of what is replaced stay.
///
/// The value keeps its place, for messages and for the paths of files, and must outlive the
/// document. Throws input_error at that place if the path leads nowhere.
void set_at_path(yaml_document& document, std::string_view path, const field& value);

} // namespace cohort::core
