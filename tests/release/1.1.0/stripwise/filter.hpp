#pragma once

#include <cstddef>
#include <memory>

#include "stripwise/batch.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"

namespace stripwise {

template <detail::Real T>
class STRIPWISE_API Filter {
public:
    explicit Filter(std::span<const T> sos);
    Filter(const Filter&) = default;
    Filter& operator=(const Filter&) = default;

    std::size_t sections() const;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <class Array>
Filter(const Array&) -> Filter<detail::ElementOf<Array>>;

template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          const Options& options = {});

template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          detail::State<T> state, const Options& options = {});

struct Channels {
    explicit Channels(std::size_t how_many, Storage layout = Storage::contiguous)
        : count(how_many), storage(layout) {}

    std::size_t count;
    Storage storage;
};

template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          Channels channels, const Options& options = {});

template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          Channels channels, detail::State<T> state, const Options& options = {});

}  // namespace stripwise
