#pragma once

namespace stripwise::detail {

template <class Signature>
class FunctionView;

/// A callable as an argument, so that the function that takes it need not be a template. Unlike
/// std::function it owns nothing and never allocates.
template <class Result, class... Arguments>
class FunctionView<Result(Arguments...)> {
public:
    template <class Callable>
    FunctionView(const Callable& callable)
        : callable_(&callable), call_([](const void* erased, Arguments... arguments) -> Result {
              return (*static_cast<const Callable*>(erased))(arguments...);
          }) {}

    Result operator()(Arguments... arguments) const { return call_(callable_, arguments...); }

private:
    const void* callable_;
    Result (*call_)(const void*, Arguments...);
};

}  // namespace stripwise::detail
