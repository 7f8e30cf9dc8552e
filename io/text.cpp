#include "io/text.hpp"

#include "io/files/text_file.hpp"
#include "io/input_error.hpp"
#include "io/limits.hpp"

#include <fmt/format.h>
#include <unicode/bytestream.h>
#include <unicode/casemap.h>

namespace cohort::core {
namespace {

constexpr std::string_view no_break_space = "\u00A0";

bool is_ascii_byte(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}

bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

} // namespace

std::string read_bytes(const std::filesystem::path& file) {
  byte_reader reader(file);
  std::string bytes;
  do {
    if (bytes.size() + reader.bytes_left() > most_file_bytes)
      throw input_error({file}, "the file is larger than the limit of {} MiB",
                        most_file_bytes >> 20U);
    reader.append_to(bytes, reader.bytes_left() > 0 ? reader.bytes_left() : 1U << 16U);
  } while (!reader.is_at_end() || bytes.size() > most_file_bytes);
  return bytes;
}

std::string decode_text(std::string bytes, const std::filesystem::path& file,
                        std::string encoding) {
  return text_decoder(file, std::move(encoding)).decode(std::move(bytes), true);
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space)))
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break_space.size());
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space)))
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break_space.size());
  return text;
}

std::string folded(std::string_view text) {
  std::string spaced;
  for (text = trimmed(text); !text.empty();) {
    const bool is_space = is_blank(text.front()) || text.starts_with(no_break_space);
    spaced += is_space ? ' ' : text.front();
    text = is_space ? trimmed(text) : text.substr(1);
  }
  if (std::ranges::all_of(spaced, is_ascii_byte)) {
    for (auto& c : spaced)
      c = is_capital_letter(c) ? static_cast<char>(c - 'A' + 'a') : c;
    return spaced;
  }
  std::string result;
  icu::StringByteSink sink(&result);
  auto status = U_ZERO_ERROR;
  icu::CaseMap::utf8Fold(0, spaced, sink, nullptr, status);
  return result;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words(1);
  for (const auto c : folded(text)) {
    if (is_digit(c) || is_small_letter(c) || !is_ascii_byte(c))
      words.back() += c;
    else if (!words.back().empty())
      words.emplace_back();
  }
  if (words.back().empty())
    words.pop_back();
  return words;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  auto length = std::min(text.size(), longest);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U)
    ++length; // To the end of the letter.
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

} // namespace cohort::core
