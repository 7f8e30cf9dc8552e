#pragma once

// How values are serialised between processes: field by field, each number as its 64 bits. The
// encoding of a double in CAF 0.17 loses NaN and tiny numbers, and never returns for infinity.

#include "actors/runtime/message_types.hpp"
#include "models/random.hpp"
#include "problem/interval_values.hpp"
#include "search/belief_tree.hpp"

#include <caf/actor_system_config.hpp>
#include <caf/binary_deserializer.hpp>
#include <caf/binary_serializer.hpp>
#include <caf/deserializer.hpp>
#include <caf/serializer.hpp>

#include <bit>
#include <memory>
#include <optional>
#include <span>

/// Names all fields of an aggregate, in their order. It does not compile if one is missing.
#define COHORT_FIELDS(type, ...)                                                                   \
  inline auto fields(type& whole) { /* NOLINT(bugprone-macro-parentheses) */                       \
    auto& [__VA_ARGS__] = whole;                                                                   \
    return std::tie(__VA_ARGS__);                                                                  \
  }

#define COHORT_INSPECT(name)                                                                       \
  cohort::core::wire_outcome inspect(cohort::core::wire_sink& sink, struct name& message) {        \
    return cohort::core::wire(sink)(message).outcome;                                              \
  }                                                                                                \
  cohort::core::wire_outcome inspect(cohort::core::wire_source& source, struct name& message) {    \
    return cohort::core::wire(source)(message).outcome;                                            \
  }

/// Defines what COHORT_MESSAGE has declared, from the names of all its fields.
#define COHORT_SERIALISE(name, ...) COHORT_FIELDS(name, __VA_ARGS__) COHORT_INSPECT(name)

#define COHORT_SERIALISE_EMPTY(name)                                                               \
  inline auto fields(struct name& /*whole*/) {                                                     \
    return std::tie();                                                                             \
  }                                                                                                \
  COHORT_INSPECT(name)

namespace cohort::core {

static_assert(std::endian::native == std::endian::little);

/// Writes or reads, depending on the stream. After a failure it does nothing.
template <class Stream>
class wire {
public:
  explicit wire(Stream& stream) : stream_(stream) {}

  template <class... Values>
  wire& operator()(Values&... values) {
    (serialise(values), ...);
    return *this;
  }

  wire_outcome outcome = success();

private:
  static constexpr bool reads = std::is_same_v<Stream, wire_source>;
  /// A list grows by at most so many items at a time, so a wrong length ends with the message.
  static constexpr std::size_t most_trusted = 4096;

#if CAF_MAJOR_VERSION >= 1
  static bool success() { return true; }
  bool is_good() const { return outcome; }
  bool apply(auto& handle) { return stream_.apply(handle); }
  bool apply_raw(void* bytes, std::size_t count) {
    return stream_.value(caf::make_span(static_cast<std::byte*>(bytes), count));
  }
#else
  static caf::error success() { return {}; }
  bool is_good() const { return !outcome; }
  caf::error apply(auto& handle) { return stream_(handle); }
  caf::error apply_raw(void* bytes, std::size_t count) { return stream_.apply_raw(count, bytes); }
#endif

  void raw(void* bytes, std::size_t count) {
    if (is_good() && count > 0)
      outcome = apply_raw(bytes, count);
  }

  void serialise(double& number) { raw(&number, sizeof number); }

  template <class Whole>
    requires std::is_integral_v<Whole> || std::is_enum_v<Whole>
  void serialise(Whole& number) {
    auto wide = static_cast<std::int64_t>(number);
    raw(&wide, sizeof wide);
    if constexpr (reads)
      number = static_cast<Whole>(wide);
  }

  template <class List>
    requires requires(List list) { list.resize(0); }
  void serialise(List& list) {
    using item = typename List::value_type;
    auto size = list.size();
    serialise(size);
    if constexpr (reads)
      list.clear();
    for (std::size_t done = 0; done < size && is_good(); done += most_trusted) {
      const auto part =
          std::span{grown(list, done + std::min(most_trusted, size - done))}.subspan(done);
      if constexpr (std::is_arithmetic_v<item> && !std::is_same_v<item, std::size_t>)
        raw(part.data(), std::min(most_trusted, part.size()) * sizeof(item));
      else
        for (auto& each : part.first(std::min(most_trusted, part.size())))
          serialise(each);
    }
  }

  template <class List>
  static List& grown(List& list, std::size_t size) {
    if constexpr (reads)
      list.resize(size);
    return list;
  }

  template <class T, std::size_t size>
  void serialise(std::array<T, size>& items) {
    for (auto& each : items)
      serialise(each);
  }

  template <class A, class B>
  void serialise(std::pair<A, B>& both) {
    (*this)(both.first, both.second);
  }

  template <class T>
  void serialise(std::optional<T>& maybe) {
    bool is_there = maybe.has_value();
    serialise(is_there);
    if (is_there)
      serialise(reads ? maybe.emplace() : *maybe);
  }

  template <class T>
  void serialise(std::shared_ptr<const T>& shared) {
    bool is_there = shared != nullptr;
    serialise(is_there);
    if (is_there && reads)
      shared = std::make_shared<T>();
    if (is_there) // Writing changes nothing, and what is read is not shared yet.
      serialise(const_cast<T&>(*shared));
  }

  template <class Choice>
  void serialise(belief_tree<Choice>& tree) {
    auto all = tree.listed();
    serialise(all);
    if constexpr (reads)
      tree = belief_tree<Choice>(all);
  }

  void serialise(interval_values& values) {
    auto size = values.size();
    std::vector held(values.held().begin(), values.held().end());
    (*this)(size, held);
    if constexpr (reads)
      values = held.size() == 1 ? interval_values::constant(size, held[0])
                                : interval_values(std::move(held));
  }

  void serialise(random_stream& random) {
    auto at = random.place();
    (*this)(at.key, at.drawn);
    if constexpr (reads)
      random = random_stream{at};
  }

  template <class Handle>
    requires requires(Handle handle) { handle.address(); }
  void serialise(Handle& handle) {
    if (is_good())
      outcome = apply(handle);
  }

  template <class Aggregate>
    requires requires(Aggregate whole) { fields(whole); }
  void serialise(Aggregate& whole) {
    std::apply([this](auto&... each) { (*this)(each...); }, fields(whole));
  }

  Stream& stream_;
};

/// CAF 0.17 has to be told, for each actor system, which messages it may read from the network.
template <class... Messages>
void add_types([[maybe_unused]] caf::actor_system_config& config) {
#if CAF_MAJOR_VERSION < 1
  (config.add_message_type<Messages>(caf::type_name<Messages>::value), ...);
#endif
}

} // namespace cohort::core
