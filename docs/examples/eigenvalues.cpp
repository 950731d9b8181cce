// Some eigenvalues of a matrix from a file, or of the matrix in Gibbs's paper.
#include <stripwise/stripwise.hpp>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <stdexcept>

#include "matrix_file.hpp"

namespace sw = stripwise;

namespace {

constexpr const char* usage = R"(usage: ./run eigenvalues [FILE] [options]

Prints eigenvalues of the symmetric tridiagonal matrix in FILE: rows of "d e", n and
then rows of "index d e", a table that names its columns d and e, or Matrix Market.
Without a file it uses the paper's matrix of N + 1 rows, whose eigenvalues are -N,
-N + 2, ... N.

  --first K      the index of the first eigenvalue, from 0 (default 0)
  --count K      how many (default 10, or as many as there are)
  --all          all from the first on
  --padding ROW  first or last: the row of FILE whose e only fills the column
  --size N       N for the paper's matrix (default 10240000)
  --tolerance X  the absolute error to accept (default 0: full accuracy)
  --threads K    the most threads to use (default 1)
  --help         this text
)";

struct Arguments {
    std::optional<std::string> file;
    std::size_t first = 0;
    std::optional<std::size_t> count, size;
    bool all = false, help = false;
    example::Padding padding = example::Padding::unknown;
    sw::Options options;
};

template <class Number>
Number number_after(const std::string& flag, const std::string& text) {
    Number value{};
    bool is_read = false;
    if constexpr (std::is_integral_v<Number>) {
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        is_read = error == std::errc{} && end == text.data() + text.size();
    } else {  // libc++ has from_chars for integers only
        char* end = nullptr;
        value = std::strtod(text.c_str(), &end);
        is_read = !text.empty() && *end == '\0';
    }
    if (!is_read) {
        const char* kind = std::is_integral_v<Number> ? "a whole number" : "a number";
        throw std::invalid_argument(flag + " needs " + kind + ", 0 or more, not \"" + text + '"');
    }
    return value;
}

Arguments parse_arguments(int argc, char** argv) {
    Arguments arguments;
    for (int i = 1; i < argc; ++i) {
        const std::string word = argv[i];
        const std::string flag = word.substr(0, word.find('='));
        const auto value = [&]() -> std::string {
            if (flag != word) return word.substr(flag.size() + 1);
            return i + 1 < argc ? argv[++i] : "";
        };
        if (word == "--help" || word == "-h") {
            arguments.help = true;
        } else if (word == "--all") {
            arguments.all = true;
        } else if (flag == "--first") {
            arguments.first = number_after<std::size_t>(flag, value());
        } else if (flag == "--count") {
            arguments.count = number_after<std::size_t>(flag, value());
        } else if (flag == "--padding") {
            const std::string row = value();
            if (row != "first" && row != "last")
                throw std::invalid_argument("--padding needs first or last, not \"" + row + '"');
            arguments.padding = row == "first" ? example::Padding::first : example::Padding::last;
        } else if (flag == "--size") {
            arguments.size = number_after<std::size_t>(flag, value());
        } else if (flag == "--tolerance") {
            arguments.options.tolerance = number_after<double>(flag, value());
        } else if (flag == "--threads") {
            arguments.options.threads = number_after<int>(flag, value());
        } else if (word.starts_with('-') || arguments.file) {
            throw std::invalid_argument("unexpected argument \"" + word + "\"; see --help");
        } else {
            arguments.file = word;
        }
    }
    if (arguments.file && arguments.size)
        throw std::invalid_argument("give a file or --size, not both");
    if (arguments.all && arguments.count)
        throw std::invalid_argument("give --all or --count, not both");
    return arguments;
}

example::Matrix papers_matrix(std::size_t size) try {
    if (size > 1'000'000'000) throw std::invalid_argument("--size is at most 1000000000");
    example::Matrix matrix{std::vector<double>(size + 1), std::vector<double>(size)};
    for (std::size_t i = 0; i < size; ++i) {
        matrix.e[i] = std::sqrt(static_cast<double>((i + 1) * (size - i)));
    }
    return matrix;
} catch (const std::bad_alloc&) {
    throw std::runtime_error("there is no memory for a matrix of " + std::to_string(size + 1) +
                             " rows");
}

void run(const Arguments& arguments) {
    const example::Matrix matrix = arguments.file
                                       ? example::read_matrix(*arguments.file, arguments.padding)
                                       : papers_matrix(arguments.size.value_or(10'240'000));
    if (!matrix.warning.empty()) std::fprintf(stderr, "eigenvalues: %s\n", matrix.warning.c_str());
    const std::size_t n = matrix.d.size(), first = arguments.first;
    if (first >= n || arguments.count > n - first) {
        throw std::invalid_argument("the indices of this matrix run from 0 to " +
                                    std::to_string(n - 1));
    }
    const std::size_t count = arguments.count.value_or(std::min(n - first, arguments.all ? n : 10));

    const auto start = std::chrono::steady_clock::now();
    const sw::SymmetricTridiagonal t(matrix.d, matrix.e);
    const std::vector<double> values =
        sw::eigenvalues(t, sw::Indices{first, first + count}, arguments.options);
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;

    std::printf("%8s  %23s%s\n", "index", "eigenvalue", arguments.file ? "" : "      error");
    for (std::size_t k = 0; k < count; ++k) {
        std::printf("%8zu  %#23.16g", first + k, values[k]);
        const double exact = 2 * static_cast<double>(first + k) - static_cast<double>(n - 1);
        if (!arguments.file) std::printf("  %9.1e", std::abs(values[k] - exact));
        std::printf("\n");
    }
    std::printf("%zu rows, instruction set %s, time %.3f ms\n", n,
                std::string(sw::active_isa()).c_str(), time.count());
}

}  // namespace

int main(int argc, char** argv) try {
    const Arguments arguments = parse_arguments(argc, argv);
    if (arguments.help) {
        std::fputs(usage, stdout);
    } else {
        run(arguments);
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "eigenvalues: %s\n", error.what());
    return 1;
}
