#include "io/formats/xml.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>

#include "io/input_error.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t deepest_xml = 64;

std::string_view local_name(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

/// Expat is C, so what a handler throws is carried around it.
struct xml_scan {
  XML_Parser parser;
  const std::filesystem::path& file;
  std::string_view part;
  const xml_handler& on_open;
  const xml_handler& on_close;
  xml_element element{};
  std::exception_ptr failure{};

  [[noreturn]] void refuse(std::string_view cause) const {
    if (part.empty())
      throw input_error({file, XML_GetCurrentLineNumber(parser)}, std::string(cause));
    throw input_error({file}, "the workbook's part {} is damaged: {}", part, cause);
  }

  template <class Step>
  static void guarded(void* own, Step step) {
    auto& scan = *static_cast<xml_scan*>(own);
    try {
      if (!scan.failure)
        step(scan);
    } catch (...) {
      scan.failure = std::current_exception();
      XML_StopParser(scan.parser, XML_FALSE);
    }
  }

  static void open(void* own, const char* name, const char** attributes) {
    guarded(own, [&](xml_scan& scan) {
      auto& at = scan.element;
      if (at.path.size() == deepest_xml)
        scan.refuse(fmt::format("its elements nest more than {} deep", deepest_xml));
      at.path.emplace_back(local_name(name));
      at.attributes = attributes;
      at.text.clear();
      scan.on_open(at);
      at.attributes = nullptr;
    });
  }

  static void close(void* own, const char* /*name*/) {
    guarded(own, [](xml_scan& scan) {
      scan.element.line = scan.part.empty() ? XML_GetCurrentLineNumber(scan.parser) : 0;
      if (scan.on_close)
        scan.on_close(scan.element);
      scan.element.path.pop_back();
      scan.element.text.clear();
    });
  }

  static void add_text(void* own, const char* text, int length) {
    guarded(own, [&](xml_scan& scan) { scan.element.text.append(text, length); });
  }

  static void meet_type(void* own, const char* /*name*/, const char* /*system*/, const char* /*id*/,
                        int /*has_subset*/) {
    guarded(own, [](const xml_scan& scan) { scan.refuse("it has a DOCTYPE, which is not read"); });
  }
};

} // namespace

std::string_view xml_element::attribute(std::string_view wanted) const {
  for (const auto* at = attributes; at != nullptr && *at != nullptr; at += 2)
    if (local_name(at[0]) == wanted)
      return at[1];
  return {};
}

void scan_xml(std::string_view document, const std::filesystem::path& file, std::string_view part,
              const xml_handler& on_open, const xml_handler& on_close) {
  // A whole file has been decoded already, whatever it declares.
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate(part.empty() ? "UTF-8" : nullptr), XML_ParserFree);
  if (!parser)
    throw std::bad_alloc();
  xml_scan scan{parser.get(), file, part, on_open, on_close};
  XML_SetUserData(parser.get(), &scan);
  XML_SetElementHandler(parser.get(), xml_scan::open, xml_scan::close);
  XML_SetCharacterDataHandler(parser.get(), xml_scan::add_text);
  XML_SetStartDoctypeDeclHandler(parser.get(), xml_scan::meet_type);

  const auto status =
      XML_Parse(parser.get(), document.data(), static_cast<int>(document.size()), XML_TRUE);
  if (scan.failure)
    std::rethrow_exception(scan.failure);
  if (status != XML_STATUS_OK)
    scan.refuse(
        fmt::format("this is broken XML: {}", XML_ErrorString(XML_GetErrorCode(parser.get()))));
}

} // namespace cohort::core
