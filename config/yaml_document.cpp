#include "config/yaml_document.hpp"

#include "config/scenario_limits.hpp"
#include "io/input_error.hpp"
#include "io/text.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <sstream>
#include <unordered_map>

namespace cohort::core {
namespace {

using shape = yaml_node::shape;

std::size_t line_of(const YAML::Mark& mark) {
  return static_cast<std::size_t>(std::max(mark.line, 0)) + 1;
}

input_error too_deep(const place& at) {
  return {at, fmt::format("lists and mappings nest more than {} deep", most_yaml_depth)};
}

/// yaml-cpp takes the end of the file for a closing quote, if a line ends there.
bool is_unclosed(std::string_view from_scalar) {
  if (!from_scalar.starts_with('"') && !from_scalar.starts_with('\''))
    return false;
  const char quote = from_scalar.front();
  for (std::size_t at = 1; at < from_scalar.size(); ++at) {
    if (quote == '"' ? from_scalar[at] == '\\' : from_scalar.substr(at).starts_with("''"))
      ++at;
    else if (from_scalar[at] == quote)
      return false;
  }
  return true;
}

/// JSON writes a letter beyond U+FFFF as two escapes, of which yaml-cpp takes neither.
void join_surrogates(std::string& text) {
  constexpr std::size_t pair_length = 12;
  const auto code_at = [&](std::size_t at) {
    unsigned code = 0;
    const bool is_escape =
        text.compare(at, 2, "\\u") == 0 &&
        std::from_chars(&text[at + 2], text.data() + at + 6, code, 16).ptr == text.data() + at + 6;
    return is_escape ? code : 0;
  };
  for (auto at = text.find('\\'); at != std::string::npos && at + pair_length <= text.size();
       at = text.find('\\', at + 2))
    if (const auto high = code_at(at), low = code_at(at + 6);
        high >> 10U == 0x36 && low >> 10U == 0x37)
      text.replace(at, pair_length,
                   fmt::format("\\U{:08X}", 0x10000 + ((high & 0x3FFU) << 10U) + (low & 0x3FFU)));
}

input_error too_long(const place& at) {
  return {at, fmt::format("a list has more than {} items", most_yaml_items)};
}

/// yaml-cpp turns the escapes for a no-break space and a next line into one byte of Latin-1 each.
std::string with_escapes_in_utf8(std::string_view text) {
  std::string mended;
  int awaited = 0; // The bytes that the present character still has.
  for (const char byte : text) {
    const int ones = std::countl_one(static_cast<unsigned char>(byte));
    if (ones == 1 && awaited == 0)
      mended += '\xC2';
    awaited = std::max(0, (ones == 1 ? awaited : ones) - 1);
    mended += byte;
  }
  return mended;
}

/// Tells [1,000, 2,000] from a list whose commas simply have no spaces.
class comma_watch {
public:
  void add(const std::string& item, const YAML::Mark& mark) {
    const bool is_digits = std::ranges::all_of(item, is_digit);
    if (mark.line == line_ && mark.pos == end_ + 1) {
      const bool is_group = ends_in_digit_ && item.size() >= 3 &&
                            std::ranges::all_of(item.substr(0, 3), is_digit) &&
                            (item.size() == 3 || item[3] == '.');
      is_certain_ = is_certain_ || (is_group && item.starts_with('0'));
      has_plain_ = has_plain_ || !is_group;
      if (is_group && !found_)
        found_ = line_of(mark);
    } else {
      has_spaced_ = has_spaced_ || mark.line == line_;
    }
    ends_in_digit_ = !item.empty() && item.size() <= (is_digits ? 3U : 4U) &&
                     std::ranges::all_of(item.substr(item.starts_with('-') ? 1 : 0), is_digit);
    line_ = mark.line;
    end_ = mark.pos + static_cast<int>(item.size());
  }

  std::optional<std::size_t> line_of_thousands() const {
    return is_certain_ || (has_spaced_ && !has_plain_) ? found_ : std::nullopt;
  }

private:
  int line_ = -1;
  int end_ = 0;
  bool ends_in_digit_ = false; ///< The last item could lead a group of three digits.
  bool is_certain_ = false;
  bool has_plain_ = false; ///< Some comma without a space marks no thousands.
  bool has_spaced_ = false;
  std::optional<std::size_t> found_;
};

/// Builds the tree from the parser's events, and so can stop at a limit before the work is done.
class tree_builder : public YAML::EventHandler {
public:
  tree_builder(std::deque<yaml_node>& nodes, const std::filesystem::path& file,
               std::string_view source)
      : nodes_(nodes), file_(file), source_(source) {}

  void OnDocumentStart(const YAML::Mark& /*mark*/) override { ++documents_; }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    attach({&create(shape::nothing, mark), anchor});
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& text) override {
    if (is_unclosed(source_.substr(std::min(source_.size(), static_cast<std::size_t>(mark.pos)))))
      fail(line_of(mark), "a quote opens here and never closes");
    auto& node = create(shape::scalar, mark);
    node.text = with_escapes_in_utf8(text);
    if (!open_.empty() && open_.back().node->is == shape::list)
      open_.back().commas.add(text, mark);
    attach({&node, anchor});
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto named = anchors_.find(anchor);
    if (named == anchors_.end())
      fail(line_of(mark), "an alias stands inside the value that it names");
    aliased_values_ += named->second.values;
    if (aliased_values_ > most_aliased_values)
      fail(line_of(mark),
           fmt::format("aliases expand to more than {} values", most_aliased_values));
    attach(named->second);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(shape::list, mark, anchor);
  }
  void OnSequenceEnd() override {
    if (const auto line = open_.back().commas.line_of_thousands())
      fail(*line, "a comma in this list seems to mark thousands, but it ends a number; write 1000 "
                  "for 1,000, and put a space after each comma between numbers");
    close();
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(shape::mapping, mark, anchor);
  }
  void OnMapEnd() override {
    merge_into(*open_.back().node);
    close();
  }

private:
  struct subtree {
    yaml_node* node = nullptr;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::size_t values = 1; ///< With every alias in it expanded.
    comma_watch commas{};
  };

  [[noreturn]] void fail(std::size_t line, const std::string& cause) const {
    throw input_error({file_, line}, cause);
  }

  yaml_node& create(shape is, const YAML::Mark& mark) {
    if (documents_ > 1 && is != shape::nothing)
      fail(line_of(mark), "a second YAML document starts here, but the file must hold only one");
    return nodes_.emplace_back(yaml_node{.is = is, .line = line_of(mark)});
  }

  void open(shape is, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == most_yaml_depth)
      throw too_deep({file_, line_of(mark)});
    open_.push_back({&create(is, mark), anchor});
  }

  void close() {
    const auto done = open_.back();
    open_.pop_back();
    attach(done);
  }

  void attach(subtree child) {
    if (child.anchor != YAML::NullAnchor)
      anchors_[child.anchor] = child;
    if (open_.empty())
      return;
    open_.back().values += child.values;
    auto& parent = *open_.back().node;
    if (parent.is == shape::mapping && parent.keys.size() == parent.items.size())
      add_key(parent, *child.node);
    else
      parent.items.push_back(child.node);
    if (parent.items.size() > most_yaml_items)
      throw too_long({file_, parent.line});
  }

  void add_key(yaml_node& mapping, const yaml_node& key) const {
    if (key.is != shape::scalar)
      fail(key.line, "a key must be a word; look for a stray comma, colon or bracket");
    if (const auto earlier = mapping.position_of(key.text))
      fail(key.line, fmt::format("the key {} is given twice, first on line {}", in_quotes(key.text),
                                 mapping.keys[*earlier]->line));
    if (mapping.keys.size() == most_yaml_keys)
      fail(key.line, fmt::format("a mapping has more than {} keys", most_yaml_keys));
    mapping.keys.push_back(&key);
  }

  /// `<<: *other` brings in the keys of other mappings that this one does not have itself.
  void merge_into(yaml_node& mapping) const {
    const auto at = mapping.position_of("<<");
    if (!at)
      return;
    const auto key = mapping.keys.begin() + static_cast<std::ptrdiff_t>(*at);
    const auto value = mapping.items.begin() + static_cast<std::ptrdiff_t>(*at);
    const auto line = (*key)->line;
    const auto others = (*value)->is == shape::list ? (*value)->items : std::vector{*value};
    mapping.items.erase(value);
    mapping.keys.erase(key);
    for (const auto* other : others) {
      if (other->is != shape::mapping)
        fail(line, "'<<' takes a mapping, or a list of mappings");
      for (std::size_t i = 0; i < other->keys.size(); ++i)
        if (!mapping.position_of(other->keys[i]->text)) {
          add_key(mapping, *other->keys[i]);
          mapping.items.push_back(other->items[i]);
        }
    }
  }

  std::deque<yaml_node>& nodes_;
  const std::filesystem::path& file_;
  std::string_view source_;
  std::vector<subtree> open_;
  std::unordered_map<YAML::anchor_t, subtree> anchors_;
  std::size_t aliased_values_ = 0;
  std::size_t documents_ = 0;
};

/// yaml-cpp scans to the closing bracket before it reports an opening one, which takes gigabytes
/// for a file of brackets or of one long list. This count also sees the brackets and commas in
/// comments and quotes, hence the wide margins.
void refuse_runaway_brackets(std::string_view text, const std::filesystem::path& file) {
  struct bracket {
    std::size_t line;
    std::size_t commas = 0;
  };
  std::vector<bracket> open;
  std::size_t line = 1;
  for (const char letter : text) {
    if (letter == '\n')
      ++line;
    else if (letter == '[' || letter == '{')
      open.push_back({line});
    else if ((letter == ']' || letter == '}') && !open.empty())
      open.pop_back();
    else if (letter == ',' && !open.empty() && ++open.back().commas > 2 * most_yaml_items)
      throw too_long({file, open.back().line});
    if (open.size() > 1000 * most_yaml_depth)
      throw too_deep({file, line});
  }
}

/// yaml-cpp does not end a line at a carriage return alone.
void end_lines_with_line_feeds(std::string& text) {
  for (auto at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1))
    if (text[at + 1] != '\n')
      text[at] = '\n';
}

/// The causes of a syntax error that an editor does not show.
std::string invisible_cause(std::string_view text) {
  for (const auto& [bytes, cause] :
       {std::pair{"\n\t", "is indented with a tab"}, std::pair{"\xC2\xA0", "has a no-break space"}})
    if (const auto at = text.find(bytes); at != std::string_view::npos)
      return fmt::format("; line {} {}, where YAML takes plain spaces",
                         1 + std::ranges::count(text.substr(0, at + 1), '\n'), cause);
  return {};
}

/// In double quotes, the backslashes of a Windows path start escapes.
std::string escape_cause(std::string_view message) {
  return has_any_part(message, {"escape", "hex number", "unicode"})
             ? "; write a path with forward slashes, or in single quotes"
             : "";
}

void refuse_beyond_limit(std::uintmax_t bytes, const std::filesystem::path& file) {
  if (bytes > most_yaml_bytes)
    throw input_error({file},
                      "a scenario has at most {} MiB; move units into a list "
                      "file, and schedules into files of their own",
                      most_yaml_bytes >> 20U);
}

std::string read_yaml_bytes(const std::filesystem::path& file) {
  if (std::error_code unknown; is_regular_file(file, unknown))
    refuse_beyond_limit(file_size(file), file);
  return read_bytes(file);
}

std::string yaml_text_of(std::string bytes, const std::filesystem::path& file) {
  refuse_beyond_limit(bytes.size(), file); // A pipe tells its size only now.
  auto text = decode_text(std::move(bytes), file);
  end_lines_with_line_feeds(text);
  refuse_runaway_brackets(text, file);
  join_surrogates(text);
  return text;
}

} // namespace

std::optional<std::size_t> yaml_node::position_of(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, &yaml_node::text);
  return found != keys.end() ? std::optional(found - keys.begin()) : std::nullopt;
}

yaml_document::yaml_document(const std::filesystem::path& file)
    : yaml_document(read_yaml_bytes(file), file) {}

yaml_document::yaml_document(std::string bytes, const std::filesystem::path& file) {
  std::istringstream text(yaml_text_of(std::move(bytes), file));
  tree_builder builder(nodes_, file, text.view());
  try {
    // Twice and no more: at a stray comma, yaml-cpp finds empty documents without end.
    YAML::Parser parser(text);
    if (parser.HandleNextDocument(builder))
      parser.HandleNextDocument(builder);
    if (parser)
      throw input_error({file, nodes_.back().line}, "not valid YAML: text follows the scenario");
  } catch (const YAML::Exception& error) {
    throw input_error({file, line_of(error.mark)}, "not valid YAML: " + error.msg +
                                                       escape_cause(error.msg) +
                                                       invisible_cause(text.view()));
  }
  if (nodes_.empty() || root().is == shape::nothing)
    throw input_error({file}, "the file is empty; `cohort example DIR` writes a scenario");
}

} // namespace cohort::core
