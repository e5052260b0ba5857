//===- Module.cpp - The library, as the module `daec._core` ---------------===//
//
// This only converts values. The package beside it gives them their shape.
//
//===----------------------------------------------------------------------===//

#include "Waiting.h"

#include "dae/Compiler/Internal.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>

using namespace daec;
using namespace daec::python;
using internal::Residual;
namespace nb = nanobind;

using Vector =
    nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Output = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

namespace {
/// Ends runs on other threads.
struct Stop {
  std::atomic<bool> isSet = false;
};
} // namespace

/// A message may quote any bytes.
static nb::object toText(const std::string &text) {
  return nb::steal(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

static nb::list toTexts(const std::vector<std::string> &texts) {
  nb::list list;
  for (const std::string &text : texts)
    list.append(toText(text));
  return list;
}

static std::string bytesOf(nb::handle handle) {
  auto bytes = nb::cast<nb::bytes>(handle);
  return {bytes.c_str(), bytes.size()};
}

template <typename T>
static void read(nb::handle object, const char *name, T &target) {
  target = nb::cast<T>(object.attr(name));
}

static Model toModel(nb::handle spec) {
  Model model;
  for (nb::handle source : spec.attr("sources"))
    model.sources.push_back({bytesOf(source[0]), bytesOf(source[1])});
  for (nb::handle setting : spec.attr("settings"))
    model.settings.push_back(
        {nb::cast<std::string>(setting[0]), nb::cast<std::string>(setting[1])});
  for (nb::handle folder : spec.attr("libraries"))
    model.libraries.push_back(bytesOf(folder));
  read(spec, "method", model.method);
  read(spec, "rank_tolerance", model.rankTolerance);
  read(spec, "class_name", model.className);
  read(spec, "external_code", model.allowsExternalCode);
  return model;
}

static RunOptions toRunOptions(nb::handle given,
                               std::map<std::string, double> parameters) {
  RunOptions options{.parameters = std::move(parameters)};
  read(given, "start_time", options.experiment.startTime);
  read(given, "stop_time", options.experiment.stopTime);
  read(given, "interval", options.experiment.interval);
  read(given, "tolerance", options.experiment.tolerance);
  read(given, "max_step", options.maxStep);
  read(given, "variables", options.variables);
  read(given, "solver", options.solver);
  read(given, "linear_solver", options.linearSolver);
  read(given, "allow_impulses", options.allowsImpulses);
  if (nb::object inputs = given.attr("inputs"); !inputs.is_none()) {
    Table &table = options.inputs.emplace(
        Table{nb::cast<std::vector<std::string>>(inputs[0])});
    auto rows = nb::cast<nb::ndarray<const double, nb::ndim<2>, nb::c_contig>>(
        inputs[1]);
    for (size_t row = 0; row < rows.shape(0); ++row)
      table.rows.emplace_back(rows.data() + row * rows.shape(1),
                              rows.data() + (row + 1) * rows.shape(1));
  }
  return options;
}

/// The array takes over the numbers, without a copy.
template <typename T>
static nb::object toArray(std::vector<T> numbers) {
  auto owned = std::make_unique<std::vector<T>>(std::move(numbers));
  // NumPy would not take a null pointer.
  owned->reserve(1);
  nb::capsule owner(owned.get(), [](void *data) noexcept {
    delete static_cast<std::vector<T> *>(data);
  });
  std::vector<T> *kept = owned.release();
  return nb::ndarray<nb::numpy, T, nb::ndim<1>>(kept->data(), {kept->size()},
                                                owner)
      .cast();
}

/// The status, the value or None, and a severity and a text for each
/// diagnostic.
template <typename T, typename Convert>
static nb::tuple toTuple(Outcome<T> outcome, Convert convert) {
  nb::list diagnostics;
  for (const Diagnostic &diagnostic : outcome.diagnostics)
    diagnostics.append(nb::make_tuple(static_cast<int>(diagnostic.severity),
                                      toText(diagnostic.str())));
  return nb::make_tuple(static_cast<int>(outcome.status),
                        outcome.value
                            ? nb::object(convert(std::move(*outcome.value)))
                            : nb::none(),
                        diagnostics);
}

static nb::object fromProgram(Program program) {
  return nb::cast(std::move(program));
}

static nb::object fromResult(Result result) {
  nb::list columns;
  for (std::vector<double> &column : result.values)
    columns.append(toArray(std::move(column)));
  const Statistics &counts = result.statistics;
  std::map<std::string, long> statistics{
      {"steps", counts.steps},
      {"rejected_steps", counts.rejectedSteps},
      {"residuals", counts.residuals},
      {"jacobians", counts.jacobians},
      {"events", counts.events}};
  for (const auto &[solver, steps] : counts.stepsBySolver)
    statistics[solver + "_steps"] = steps;
  return nb::make_tuple(toTexts(result.names), toArray(std::move(result.times)),
                        columns, statistics);
}

static nb::object fromLinearization(internal::Linearization point) {
  return nb::make_tuple(
      point.time, toTexts(point.states), toTexts(point.inputs),
      toTexts(point.outputs), toArray(std::move(point.x)),
      toArray(std::move(point.u)), toArray(std::move(point.y)),
      toArray(std::move(point.a)), toArray(std::move(point.b)),
      toArray(std::move(point.c)), toArray(std::move(point.d)));
}

static nb::object fromReport(const Report &report) {
  nb::dict matrices;
  for (const Source &matrix : report.matrices)
    matrices[toText(matrix.name)] = toText(matrix.text);
  return nb::make_tuple(toText(report.text), toText(report.page), matrices);
}

/// Without the GIL. A run with a `stop` is not on the thread that gets signals.
template <typename Run>
static auto runWatched(RunOptions options, const Stop *stop, Run run) {
  SignalWatch watch;
  options.onProgress = [&](double) {
    return stop ? !stop->isSet : watch.mayGoOn();
  };
  auto outcome = [&] {
    nb::gil_scoped_release release;
    return run(options);
  }();
  watch.rethrow();
  return outcome;
}

static void bindProgram(nb::module_ &module) {
  using Parameters = std::map<std::string, double>;
  nb::class_<Stop>(module, "Stop").def(nb::init<>()).def("set", [](Stop &stop) {
    stop.isSet = true;
  });
  nb::class_<Program>(module, "Program")
      .def("name",
           [](const Program &program) { return toText(program.name()); })
      .def("variables",
           [](const Program &program) { return toTexts(program.variables()); })
      .def("parameters", &Program::parameters)
      .def("pinned", internal::pinnedParameters)
      .def("start_time", internal::startTimeOf)
      .def("save",
           [](const Program &program) {
             std::string bytes = internal::saveProgram(program);
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def(
          "simulate",
          [](const Program &program, nb::handle options, Parameters parameters,
             const Stop *stop) {
            return toTuple(
                runWatched(toRunOptions(options, std::move(parameters)), stop,
                           std::bind_front(&Program::simulate, &program)),
                fromResult);
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def("linearize",
           [](const Program &program, nb::handle options,
              Parameters parameters) {
             return toTuple(
                 runWatched(toRunOptions(options, std::move(parameters)),
                            nullptr,
                            std::bind_front(internal::linearize, program)),
                 fromLinearization);
           })
      .def("residual", [](const Program &program, nb::handle options,
                          Parameters parameters) {
        return toTuple(interruptibly(std::bind_front(
                           internal::residualOf, program,
                           toRunOptions(options, std::move(parameters)))),
                       [](const std::shared_ptr<Residual> &residual) {
                         return nb::cast(residual);
                       });
      });
}

template <typename Array>
static auto *entriesOf(const Array &array, size_t size) {
  if (array.size() != size)
    throw std::invalid_argument("expected an array of " + std::to_string(size) +
                                " numbers, found " +
                                std::to_string(array.size()));
  return array.data();
}

static void bindResidual(nb::module_ &module) {
  using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<Residual>(module, "Residual")
      .def("describe",
           [](const Residual &self) {
             return nb::make_tuple(
                 self.startTime, toTexts(self.names), toTexts(self.outputs),
                 toArray(self.start), toArray(self.startRates),
                 toArray(self.states), toArray(self.rowStarts),
                 toArray(self.columns));
           })
      .def(
          "evaluate",
          [](Residual &self, double time, const Vector &y, const Vector &rates,
             const Output &out) {
            size_t size = self.names.size();
            self.evaluate(time, entriesOf(y, size), entriesOf(rates, size),
                          entriesOf(out, size));
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg().noconvert(), WithoutGil())
      .def(
          "differentiate",
          [](Residual &self, double time, const Vector &y, double factor,
             const Output &out) {
            self.differentiate(time, entriesOf(y, self.names.size()), factor,
                               entriesOf(out, self.columns.size()));
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg().noconvert(), WithoutGil())
      .def(
          "outputs",
          [](Residual &self, double time, const Vector &y, const Output &out) {
            self.computeOutputs(time, entriesOf(y, self.names.size()),
                                entriesOf(out, self.outputs.size()));
          },
          nb::arg(), nb::arg(), nb::arg().noconvert(), WithoutGil());
}

NB_MODULE(_core, module) { // NOLINT: the macro chooses the names.
  // A worker may end while it holds a program.
  nb::set_leak_warnings(false);
  bindProgram(module);
  bindResidual(module);
  module.def("compile", [](nb::handle spec,
                           std::vector<std::string> sensitivities) {
    return toTuple(
        interruptibly(std::bind_front(
            compile, toModel(spec),
            CompileOptions{.sensitivities = std::move(sensitivities)}, Host())),
        fromProgram);
  });
  module.def("compile_for_linearization", [](nb::handle spec) {
    return toTuple(interruptibly(std::bind_front(
                       internal::compileForLinearization, toModel(spec))),
                   fromProgram);
  });
  module.def("load_program", [](nb::handle bytes) {
    return toTuple(
        interruptibly(std::bind_front(internal::loadProgram, bytesOf(bytes))),
        fromProgram);
  });
  module.def("analyze", [](nb::handle spec, std::vector<std::string> sections,
                           bool linearizes, bool asJson, bool withMatrices) {
    AnalysisOptions options{.sections = std::move(sections),
                            .linearizes = linearizes,
                            .asJson = asJson,
                            .withPage = !asJson,
                            .withMatrices = withMatrices};
    return toTuple(
        interruptibly(std::bind_front(analyze, toModel(spec), options, Host())),
        fromReport);
  });
  module.def("reduce", [](nb::handle spec) {
    return toTuple(interruptibly(std::bind_front(reduce, toModel(spec),
                                                 Language::Modelica, Host())),
                   toText);
  });
  module.def("reduce_to_graph", [](nb::handle spec) {
    return toTuple(
        interruptibly(std::bind_front(internal::reduceToGraph, toModel(spec))),
        toText);
  });
  module.def("run_pipeline", [](nb::handle spec, const std::string &pipeline) {
    return toTuple(interruptibly(std::bind_front(internal::runPipeline,
                                                 toModel(spec), pipeline)),
                   toText);
  });
}
