#include "parts.hpp"

#include <cerrno>

#include <unistd.h>

namespace cohort::python {
namespace {

/// Keeps an interpreter state for a thread that Python has not started, until the thread ends.
/// Making one for each call would take longer than the call.
class thread_state {
public:
  thread_state() {
    if (PyGILState_GetThisThreadState() == nullptr) {
      PyGILState_Ensure();
      kept_ = PyEval_SaveThread();
    }
  }
  thread_state(const thread_state&) = delete;
  thread_state& operator=(const thread_state&) = delete;
  ~thread_state() {
    if (kept_ != nullptr) {
      PyEval_RestoreThread(kept_);
      PyGILState_Release(PyGILState_UNLOCKED);
    }
  }

private:
  PyThreadState* kept_ = nullptr;
};

py::tuple to_tuple(std::span<const double> numbers) {
  py::tuple items(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
    items[i] = numbers[i];
  return items;
}

[[noreturn]] void refuse_answer(const py::object& answer, std::string_view rule) {
  PyErr_Clear();
  constexpr py::ssize_t shown = 60;
  const py::str start = py::repr(answer)[py::slice(0, shown, 1)];
  throw std::runtime_error(std::string(rule) + ", but gave " + std::string(start));
}

double number_in(py::handle item, const py::object& answer, std::string_view rule) {
  const double number = PyFloat_AsDouble(item.ptr());
  if (PyErr_Occurred() != nullptr)
    refuse_answer(answer, rule);
  return number;
}

void read_numbers(const py::object& answer, std::string_view rule, std::vector<double>& into) {
  const auto items = py::reinterpret_steal<py::object>(PySequence_Tuple(answer.ptr()));
  if (!items)
    refuse_answer(answer, rule);
  into.resize(py::len(items));
  for (std::size_t i = 0; i < into.size(); ++i)
    into[i] = number_in(PyTuple_GetItem(items.ptr(), static_cast<py::ssize_t>(i)), answer, rule);
}

void keep_thread_state() {
  thread_local const thread_state kept;
}

/// NumPy reads them as an array.
template <class Number>
py::bytearray to_bytes(std::span<const Number> numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()};
}

std::vector<double> from_bytes(const py::bytes& answer) {
  const std::string_view bytes = answer;
  std::vector<double> numbers(bytes.size() / sizeof(double));
  bytes.copy(reinterpret_cast<char*>(numbers.data()), numbers.size() * sizeof(double));
  return numbers;
}

/// Python's callables, which any thread may call and destroy.
class guarded_callables {
public:
  guarded_callables(std::vector<py::object> callables, py::object describe,
                    std::stop_token abandoned)
      : callables_(std::move(callables)), describe_(std::move(describe)),
        abandoned_(std::move(abandoned)) {}
  guarded_callables(const guarded_callables&) = delete;
  guarded_callables& operator=(const guarded_callables&) = delete;

  ~guarded_callables() {
    const py::gil_scoped_acquire gil;
    callables_.clear();
    describe_ = {};
  }

protected:
  auto with_gil(auto call) const {
    if (abandoned_.stop_requested())
      throw std::runtime_error("its call has been given up");
    keep_thread_state();
    const py::gil_scoped_acquire gil;
    try {
      return call();
    } catch (const py::error_already_set& raised) {
      if (raised.trace())
        PyException_SetTraceback(raised.value().ptr(), raised.trace().ptr());
      throw std::runtime_error(py::str(describe_(raised.value())));
    }
  }

  const py::object& callable(std::size_t which = 0) const { return callables_[which]; }

private:
  std::vector<py::object> callables_;
  py::object describe_;
  std::stop_token abandoned_;
};

class python_model final : public step_model, guarded_callables {
  enum method : std::size_t { of_initial, of_limits, of_step, of_cost };

public:
  python_model(const py::object& model, const py::object& describe, std::stop_token abandoned)
      : guarded_callables({model.attr("initial"), model.attr("limits"), model.attr("step"),
                           model.attr("cost_eur")},
                          describe, std::move(abandoned)) {}

  state initial() const override {
    return with_gil([&] {
      state first;
      read_numbers(callable(of_initial)(), "initial() must return a sequence of numbers", first);
      return first;
    });
  }

  range limits(std::size_t interval, const state& before) const override {
    return with_gil([&] {
      constexpr std::string_view rule = "limits() must return two numbers";
      const py::object answer = callable(of_limits)(interval, to_tuple(before));
      std::vector<double> ends_kw;
      read_numbers(answer, rule, ends_kw);
      if (ends_kw.size() != 2)
        refuse_answer(answer, rule);
      return range{ends_kw[0], ends_kw[1]};
    });
  }

  bool step(std::size_t interval, double power_kw, state& now) const override {
    return with_gil([&] {
      const py::object answer = callable(of_step)(interval, power_kw, to_tuple(now));
      if (answer.is_none())
        return false;
      read_numbers(answer, "step() must return a sequence of numbers or None", now);
      return true;
    });
  }

  double cost_eur(std::span<const double> power_kw) const override {
    return with_gil([&] {
      const py::object answer = callable(of_cost)(to_tuple(power_kw));
      return number_in(answer, answer, "cost_eur() must return a number");
    });
  }
};

class python_decoder final : public decoder, guarded_callables {
public:
  using guarded_callables::guarded_callables;

  std::vector<double> decode(const wish& wanted, std::span<const double> start) const override {
    return with_gil([&] {
      return from_bytes(callable()(to_bytes(wanted.intervals), to_bytes(wanted.power_kw),
                                   to_bytes(wanted.weights), to_bytes(start)));
    });
  }
};

class python_distance final : public distance_function, guarded_callables {
public:
  using guarded_callables::guarded_callables;

  double measure(std::span<const double> gap_kw) const override {
    double deviation = 0;
    measure_all(gap_kw, {&deviation, 1});
    return deviation;
  }

  void measure_all(std::span<const double> gaps_kw, std::span<double> deviations) const override {
    const auto answer =
        with_gil([&] { return from_bytes(callable()(to_bytes(gaps_kw), deviations.size())); });
    for (std::size_t k = 0; k < deviations.size(); ++k)
      deviations[k] = answer.at(k);
  }
};

class python_objective final : public objective_function, guarded_callables {
public:
  using guarded_callables::guarded_callables;

  double rate(std::span<const coalition> coalitions) const override {
    return with_gil([&] {
      const py::object answer = callable()(list_of(coalitions, [](const coalition& seen) {
        return py::make_tuple(to_text(seen.product), list_of(seen.members, to_text), seen.deviation,
                              to_bytes<double>(seen.gap_kw), seen.cost_eur);
      }));
      return number_in(answer, answer, "it must return a number");
    });
  }
};

} // namespace

own_code adapt_code(const std::string& kind, const py::object& code, const py::object& describe,
                    const std::stop_token& abandoned) {
  if (kind == "model")
    return std::make_shared<python_model>(code, describe, abandoned);
  const std::vector<py::object> callables(1, code);
  if (kind == "decoder")
    return std::make_shared<python_decoder>(callables, describe, abandoned);
  if (kind == "distance")
    return std::make_shared<python_distance>(callables, describe, abandoned);
  return std::make_shared<python_objective>(callables, describe, abandoned);
}

/// Another thread might hold the GIL, and would not be there to release it in the new process.
int fork_with_interpreter() {
  keep_thread_state();
  int child = 0;
  int error = 0;
  {
    const py::gil_scoped_acquire gil;
    PyOS_BeforeFork();
    child = ::fork();
    error = errno;
    if (child == 0)
      PyOS_AfterFork_Child();
    else
      PyOS_AfterFork_Parent();
  }
  errno = error;
  return child;
}

} // namespace cohort::python
