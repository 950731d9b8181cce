#pragma once

#include <charconv>
#include <string>

#include "bindings/python/line_blocks.hpp"
#include "lines/batch.hpp"

// The library reports a line that fails by its place in one view. This reports it by its place in
// the caller's array.
namespace stripwise::python {

class LineFailures {
public:
    /// `all` has the lines of the blocks. The caller's array has their own axis at `axis`, counted
    /// from the front.
    LineFailures(const LineBlocks& blocks, const Layout& all, std::size_t axis)
        : blocks_(blocks), all_(all), axis_(axis) {}

    /// Calls run(block) for every block. Then it throws for the first line that has failed.
    template <class Run>
    void throw_first(const Run& run) {
        for (std::size_t block = 0; block < blocks_.count(); ++block) {
            try {
                run(block);
            } catch (const std::exception&) {
                if (!keep(block, detail::describe_current_exception())) throw;
            }
        }
        if (first_) detail::throw_error(first_->fault, {place(), first_->message});
    }

    /// Calls run(block, statuses of that block) for every block, and gathers the statuses.
    template <class Run>
    void write_statuses(const Out& statuses, const Run& run) const {
        const std::span bytes = entries<std::uint8_t>(statuses);
        const std::span all(reinterpret_cast<SolveStatus*>(bytes.data()), bytes.size());
        detail::check_length("statuses", all.size(), blocks_.count() * blocks_.lines_in_each());
        if (blocks_.count() == 1) return run(0, all);
        detail::Buffer<SolveStatus> own(blocks_.lines_in_each());
        for (std::size_t block = 0; block < blocks_.count(); ++block) {
            run(block, own.span());
            for (std::size_t k = 0; k < own.size(); ++k)
                all[blocks_.number_of(block, blocks_.index_of(k))] = own[k];
        }
    }

private:
    /// Returns whether the error is about a line. The library has no other way to tell which than
    /// its message: "in line (:, 3, 0, 7), " and the cause.
    bool keep(std::size_t block, const detail::Caught& error) {
        constexpr std::string_view opening = "in line (:", gap = ", ", closing = "), ";
        const std::string message = detail::without_prefix(error.message);
        if (!message.starts_with(opening)) return false;
        const char *next = message.data() + opening.size(), *end = message.data() + message.size();
        detail::LineIndex index{};
        for (std::size_t k = 0; *next == gap[0]; ++k)
            next = std::from_chars(next + gap.size(), end, index[k]).ptr;
        const std::size_t number = blocks_.number_of(block, index);
        if (!first_ || number < number_) {
            first_ = {error.fault, std::string(next + closing.size(), end)};
            number_ = number;
        }
        return true;
    }

    /// "in system 37, line (3, :, 7), ", or nothing for an array of one dimension.
    std::string place() const {
        if (all_.rank() < 2) return {};
        std::string indices;
        std::size_t rest = number_, own = 1;
        for (std::size_t k = all_.rank(); k-- > 0;) {
            const std::size_t extent = k == axis_ ? 1 : all_.extent(own++);
            indices.insert(0, k == axis_ ? ":" : std::to_string(rest % extent));
            indices.insert(0, k == 0 ? "(" : ", ");
            rest /= extent;
        }
        return "in system " + std::to_string(number_) + ", line " + indices + "), ";
    }

    const LineBlocks& blocks_;
    Layout all_;
    std::size_t axis_;
    std::optional<detail::Caught> first_;
    std::size_t number_ = 0;
};

}  // namespace stripwise::python
