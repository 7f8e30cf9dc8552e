
#include "parts.hpp"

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

class python_model final : public step_model {
  struct methods {
    py::object initial, limits, step, cost_eur, describe;
  };

  auto with_gil(auto call) const {
    if (abandoned_.stop_requested())
      throw std::runtime_error("its call has been given up");
    thread_local const thread_state kept;
    const py::gil_scoped_acquire gil;
    try {
      return call();
    } catch (const py::error_already_set& raised) {
      if (raised.trace())
        PyException_SetTraceback(raised.value().ptr(), raised.trace().ptr());
      throw std::runtime_error(py::str(methods_->describe(raised.value())));
    }
  }

public:
  python_model(const py::object& model, const py::object& describe, std::stop_token abandoned)
      : methods_(new methods{model.attr("initial"), model.attr("limits"), model.attr("step"),
                             model.attr("cost_eur"), describe}),
        abandoned_(std::move(abandoned)) {}

  ~python_model() override {
    const py::gil_scoped_acquire gil;
    methods_.reset();
  }

  state initial() const override {
    return with_gil([&] {
      state first;
      read_numbers(methods_->initial(), "initial() must return a sequence of numbers", first);
      return first;
    });
  }

  range limits(std::size_t interval, const state& before) const override {
    return with_gil([&] {
      constexpr std::string_view rule = "limits() must return two numbers";
      const py::object answer = methods_->limits(interval, to_tuple(before));
      std::vector<double> ends_kw;
      read_numbers(answer, rule, ends_kw);
      if (ends_kw.size() != 2)
        refuse_answer(answer, rule);
      return range{ends_kw[0], ends_kw[1]};
    });
  }

  bool step(std::size_t interval, double power_kw, state& now) const override {
    return with_gil([&] {
      const py::object answer = methods_->step(interval, power_kw, to_tuple(now));
      if (answer.is_none())
        return false;
      read_numbers(answer, "step() must return a sequence of numbers or None", now);
      return true;
    });
  }

  double cost_eur(std::span<const double> power_kw) const override {
    return with_gil([&] {
      const py::object answer = methods_->cost_eur(to_tuple(power_kw));
      return number_in(answer, answer, "cost_eur() must return a number");
    });
  }

private:
  std::unique_ptr<const methods> methods_;
  std::stop_token abandoned_;
};

} // namespace

std::shared_ptr<const step_model> adapt_model(const py::object& model, const py::object& describe,
                                              std::stop_token abandoned) {
  return std::make_shared<python_model>(model, describe, std::move(abandoned));
}

} // namespace cohort::python
