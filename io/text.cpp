#include "io/text.hpp"

#include "io/input_error.hpp"
#include "io/limits.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <optional>
#include <system_error>

namespace cohort::core {
namespace {

using namespace std::string_view_literals;

constexpr auto no_break_space = "\xC2\xA0"sv;

bool is_ascii_byte(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}

bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

class converter {
public:
  converter(const char* from, const char* to) : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw std::system_error(errno, std::generic_category(), fmt::format("iconv from {}", from));
  }
  converter(const converter&) = delete;
  converter& operator=(const converter&) = delete;
  ~converter() { iconv_close(handle_); }

  /// Nothing where the bytes are not in the encoding.
  std::optional<std::string> operator()(std::string_view bytes) {
    std::string result(3 * bytes.size(), '\0'); // The most growth: the euro sign of Windows-1252.
    auto* in = const_cast<char*>(bytes.data());
    auto* out = result.data();
    auto unread = bytes.size();
    auto unused = result.size();
    iconv(handle_, &in, &unread, &out, &unused);
    if (unread > 0)
      return std::nullopt;
    result.resize(result.size() - unused);
    return result;
  }

private:
  iconv_t handle_;
};

/// UTF-16 or UTF-32, by the byte-order mark or by the zeros between the first letters.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv))
    return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return "UTF-16";
  if (bytes.size() >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0)
    return "UTF-16LE";
  if (bytes.size() >= 4 && bytes[1] != 0 && bytes[0] == 0 && bytes[2] == 0)
    return "UTF-16BE";
  return nullptr;
}

place place_at(std::string_view text, std::size_t offset, const std::filesystem::path& file) {
  return {file, 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'))};
}

/// Judges each run of non-ASCII bytes alone, since files edited in two programs mix the encodings.
std::string from_utf8_or_windows(std::string_view bytes, const std::filesystem::path& file) {
  // Western words have few accents in a row; a longer run is Cyrillic or an Asian code page.
  constexpr std::size_t longest_western_run = 3;
  converter as_utf8("UTF-8", "UTF-16LE");
  converter as_windows("WINDOWS-1252", "UTF-8");
  std::string text;
  text.reserve(bytes.size());
  for (const auto* next = bytes.begin(); next != bytes.end();) {
    const auto* first = std::find_if_not(next, bytes.end(), is_ascii_byte);
    text.append(next, first);
    next = std::find_if(first, bytes.end(), is_ascii_byte);
    const std::string_view run(first, next);
    if (as_utf8(run))
      text += run;
    else if (const auto western = as_windows(run); western && run.size() <= longest_western_run)
      text += *western;
    else
      throw input_error(place_at(text, text.size(), file),
                        "the encoding is neither UTF-8, UTF-16 nor Windows-1252; save it as UTF-8");
  }
  return text;
}

} // namespace

std::string read_bytes(const std::filesystem::path& file) {
  std::error_code failure;
  const auto status = std::filesystem::status(file, failure);
  if (status.type() == std::filesystem::file_type::not_found)
    throw input_error({file}, "there is no such file");
  if (is_directory(status))
    throw input_error({file}, "this is a folder, not a file");
  const auto refuse_beyond_limit = [&](std::uintmax_t size) {
    if (size > most_file_bytes)
      throw input_error({file}, fmt::format("the file is larger than the limit of {} MiB",
                                            most_file_bytes >> 20U));
  };
  std::string bytes;
  if (const auto size = file_size(file, failure); !failure) { // A pipe has no size.
    refuse_beyond_limit(size);
    bytes.reserve(size);
  }
  std::ifstream in(file, std::ios::binary);
  std::array<char, 1U << 16U> chunk;
  while (in.read(chunk.data(), chunk.size()) || in.gcount() > 0) {
    refuse_beyond_limit(bytes.size() + in.gcount());
    bytes.append(chunk.data(), in.gcount());
  }
  if (!in.eof())
    throw input_error({file}, "cannot read the file: " + std::generic_category().message(errno));
  return bytes;
}

std::string decode_text(std::string bytes, const std::filesystem::path& file) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw input_error({file}, "this is a zip archive or a workbook of a kind that is not read "
                              "here; unpack it, or save it as .xlsx or CSV");
  if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("\xFD\x37zXZ"))
    throw input_error({file}, "this file is compressed; unpack it first");
  if (const auto* encoding = wide_encoding(bytes)) {
    auto text = converter(encoding, "UTF-8")(bytes);
    if (!text)
      throw input_error({file}, fmt::format("the file starts as {} text, but is broken", encoding));
    bytes = std::move(*text);
  }
  if (const auto zero = bytes.find('\0'); zero != std::string::npos)
    throw input_error(place_at(bytes, zero, file), "this is not text: it holds a NUL byte");
  if (bytes.starts_with("\xEF\xBB\xBF"))
    bytes.erase(0, 3);
  if (std::ranges::all_of(bytes, is_ascii_byte))
    return bytes;
  return from_utf8_or_windows(bytes, file);
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space)))
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break_space.size());
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space)))
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break_space.size());
  return text;
}

std::string folded(std::string_view text) {
  std::string result;
  for (auto c : trimmed(text)) {
    const auto last = result.empty() ? '\0' : result.back();
    if (last == no_break_space[0] && c == no_break_space[1]) {
      result.pop_back();
      c = ' ';
    }
    // In UTF-8 the accented capitals, too, lie 32 below their small letters.
    const auto byte = static_cast<unsigned char>(c);
    const bool accented_capital = last == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if ((c >= 'A' && c <= 'Z') || accented_capital)
      result += static_cast<char>(c + ('a' - 'A'));
    else if (!is_blank(c))
      result += c;
    else if (!result.ends_with(' '))
      result += ' ';
  }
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
