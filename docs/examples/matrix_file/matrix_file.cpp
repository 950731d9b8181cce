#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>
#include <stdexcept>

#include "formats.hpp"

namespace example {

Matrix parse_matrix(std::string_view bytes, Padding padding) {
    const std::string text = plain_text(bytes);
    const std::vector<Line> lines = lines_of(text);
    return is_matrix_market(lines) ? from_matrix_market(lines) : from_table(lines, padding);
}

Matrix read_matrix(const std::string& path, Padding padding) try {
    const auto close = [](std::FILE* open) { std::fclose(open); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
    std::string bytes, chunk(1 << 16, '\0');
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0)
        bytes.append(chunk, 0, std::fread(chunk.data(), 1, chunk.size(), file.get()));
    if (!file || std::ferror(file.get()) != 0) throw std::runtime_error(std::strerror(errno));
    return parse_matrix(bytes, padding);
} catch (const std::runtime_error& error) {
    throw std::runtime_error(path + ": " + error.what());
} catch (const std::bad_alloc&) {
    throw std::runtime_error(path + ": there is no memory to read it");
}

}  // namespace example
