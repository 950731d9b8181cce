#include "bindings/python/arrays.hpp"

using namespace stripwise;
using namespace stripwise::python;

NB_MODULE(_core, module) {
    module.attr("version") = STRIPWISE_VERSION;
    // nanobind makes ValueError of InvalidArgument, and MemoryError of OutOfMemory.
    nb::register_exception_translator(
        [](const std::exception_ptr& thrown, void* type) {
            try {
                std::rethrow_exception(thrown);
            } catch (const NumericalFailure& error) {
                PyErr_SetString(static_cast<PyObject*>(type), error.what());
            }
        },
        nb::object(nb::module_::import_("numpy.linalg").attr("LinAlgError")).release().ptr());
    // A daemon thread's objects outlive the interpreter, which nanobind would report as leaks.
    nb::set_leak_warnings(false);

    module.def("active_isa", active_isa);
    bind_band(module);
    bind_eigen(module);
    bind_family(module);
    bind_filter(module);
    bind_radial(module);
    bind_recurrence(module);
    bind_solve(module);
    bind_solve_lines(module);
}
