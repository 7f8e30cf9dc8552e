#include "parts.hpp"

namespace cohort::python {

py::str to_text(std::string_view bytes) {
  auto* text = PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace");
  if (text == nullptr)
    throw py::error_already_set();
  return py::reinterpret_steal<py::str>(text);
}

py::list to_texts(const std::vector<std::string>& all) {
  py::list texts;
  for (const auto& each : all)
    texts.append(to_text(each));
  return texts;
}

value to_value(py::handle given) {
  if (py::isinstance<py::float_>(given))
    return given.cast<double>();
  if (py::isinstance<py::bool_>(given))
    return given.cast<bool>();
  if (py::isinstance<py::bytes>(given))
    return given.cast<std::string>();
  if (py::isinstance<py::list>(given)) {
    std::vector<value> items;
    items.reserve(py::len(given));
    for (const auto item : given)
      items.push_back(to_value(item));
    return items;
  }
  if (py::isinstance<py::dict>(given)) {
    keys mapping;
    for (const auto& [key, item] : given.cast<py::dict>())
      mapping.emplace_back(py::str(key), to_value(item));
    return mapping;
  }
  return std::string(py::str(given));
}

data_table to_table(const py::list& headers, const py::list& columns) {
  std::vector<data_table::column> all;
  for (const auto column : columns) {
    auto& cells = all.emplace_back(data_table::column{py::str(headers[all.size()]), {}}).cells;
    cells.reserve(py::len(column));
    for (const auto cell : column)
      if (py::isinstance<py::float_>(cell))
        cells.emplace_back(cell.cast<double>());
      else // A whole number is text too, as it may be a name with more digits than a float has.
        cells.emplace_back(std::string(py::str(cell)));
  }
  return data_table(all);
}

} // namespace cohort::python
