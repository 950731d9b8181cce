// From a table to the matrix: which columns, which rows, and which end of e is padding.
#include <algorithm>
#include <cmath>

#include "formats.hpp"
#include "table.hpp"

namespace example {
namespace {

const std::string advice = "; pass --padding first or --padding last to say which row has no e";

class TableReader {
public:
    TableReader(const std::vector<Line>& lines, Padding padding)
        : table_(table_of(lines)), padding_(padding) {}

    Matrix read() {
        const bool has_size = drop_stated_size();
        const Columns columns = table_.named ? *table_.named : unnamed_columns(has_size);
        if (columns.index) check_order(*columns.index);
        for (const Row& row : rows_) matrix_.d.push_back(number_at(row, columns.diagonal));
        matrix_.e = couplings_in(columns.off_diagonals[0]);
        const std::vector<double> other =
            columns.off_diagonals.size() > 1 ? couplings_in(columns.off_diagonals[1]) : matrix_.e;
        for (std::size_t i = 0; i < other.size(); ++i) {
            if (other[i] != matrix_.e[i])
                refuse(rows_[i + 1].line,
                       "the two off-diagonals differ; expected a symmetric matrix");
        }
        return std::move(matrix_);
    }

private:
    void warn(const std::string& doubt) {
        if (!doubt.empty()) matrix_.warning += (matrix_.warning.empty() ? "" : "\n") + doubt;
    }

    double number_at(const Row& row, std::size_t column) const {
        return finite_number_in(row[column], row.line, table_.has_decimal_commas);
    }

    bool starts_with_padding(const Row& row) const {
        const std::size_t column = table_.named ? table_.named->off_diagonals[0].column
                                                : std::max<std::size_t>(row.fields.size(), 2) - 1;
        return is_missing(row[column]) || number_at(row, column) == 0;
    }

    /// A first row with one number is n, or else a d with no e.
    bool drop_stated_size() {
        if (rows_.size() == 1 || rows_[0].fields.size() != 1) return false;
        const std::size_t line = rows_[0].line, others = rows_.size() - 1;
        const bool is_their_number = number_at(rows_[0], 0) == static_cast<double>(others);
        const bool is_below_names =
            table_.named && table_.heading_line < line && table_.named->diagonal == 0;
        // After n, the first row would have its padding.
        if (padding_ == Padding::first && !(is_their_number && starts_with_padding(rows_[1])))
            return false;
        // With an index in the other rows, it would have one too.
        const bool may_be_d = table_.named ? is_below_names : rows_[1].fields.size() == 2;
        if (may_be_d && padding_ == Padding::unknown) {
            const bool looks_like_d = is_below_names || rows_[0].has_empty_cell;
            if (looks_like_d && !is_their_number) return false;
            const std::size_t column = table_.named ? table_.named->off_diagonals[0].column : 1;
            if (!is_missing(rows_.back()[column]) && number_at(rows_.back(), column) != 0) {
                if (looks_like_d) refuse(line, "this number may be n or the first d" + advice);
                warn("the lone first number is taken for n, and the last e for padding" + advice);
            }
        }
        if (!is_their_number)
            refuse(line, "a lone first number must be n, but " + std::to_string(others) +
                             " rows follow; if it is d, pass --padding first");
        rows_.erase(rows_.begin());
        return true;
    }

    /// Two whole numbers in the first row may be no d and e.
    void doubt_first_row() {
        if (rows_.size() < 3 || rows_[0].fields.size() != 2 || rows_[0][0] == rows_[1][0]) return;
        const Row& top = rows_[0];
        const auto n = static_cast<double>(rows_.size() - 1);
        const double first = number_at(top, 0), second = number_in(top[1]).value_or(NAN);
        const bool may_be_names = top[0] == "0" && top[1] == "1";  // as pandas numbers its columns
        const bool may_be_sizes =
            rows_.size() > 3 && first == n && (second == 2 || second == n || second == n - 1);
        if (may_be_names || may_be_sizes)
            warn("line " + std::to_string(top.line) + " is taken for d and e; remove it if it " +
                 (may_be_names ? "numbers the columns" : "gives the sizes"));
    }

    Columns unnamed_columns(bool has_size) {
        const std::size_t width =
            std::max(rows_[0].fields.size(), rows_.back().fields.size()) >= 3 ? 3 : 2;
        const double start = number_at(rows_[0], 0) == 0 ? 0 : 1;
        for (std::size_t i = 0; i < rows_.size(); ++i) {
            const Row& row = rows_[i];
            const std::size_t found = row.fields.size();
            for (std::size_t k = 0; k + 1 < found || (k < found && !is_missing(row[k])); ++k)
                number_at(row, k);
            if (found != width && !((i == 0 || i + 1 == rows_.size()) && found + 1 == width)) {
                refuse(row.line, "found " + std::to_string(found) + " numbers; expected " +
                                     (width == 3 ? "3: index d e" : "2: d e") +
                                     ", or a heading that names the columns d and e");
            }
            // Without n, only a running index tells these rows from three diagonals. With n, any
            // whole number does.
            const double index = number_at(row, 0);
            if (width == 3 &&
                index != (has_size ? std::round(index) : start + static_cast<double>(i)))
                refuse(row.line,
                       "the first of three columns must be the row's index, unless a heading names "
                       "them");
        }
        for (const Heading& heading : table_.headings) warn(heading.doubt_for(width));
        if (!has_size) doubt_first_row();
        return {
            width - 2, {{width - 1}}, width == 3 ? std::optional<std::size_t>(0) : std::nullopt};
    }

    /// Published files have wrong indices, so only a shuffle of the right ones is an error.
    void check_order(std::size_t column) {
        std::vector<double> indices;
        indices.reserve(rows_.size());
        for (const Row& row : rows_) indices.push_back(number_in(row[column]).value_or(NAN));
        const auto first_break = [&] {
            return std::adjacent_find(indices.begin(), indices.end(),
                                      [](double a, double b) { return b != a + 1; }) -
                   indices.begin();
        };
        const auto at = static_cast<std::size_t>(first_break());
        if (at == rows_.size() ||
            std::ranges::any_of(indices, [](double i) { return !std::isfinite(i); }))
            return;
        std::sort(indices.begin(), indices.end());
        if (first_break() == std::ssize(indices))
            refuse(rows_[at + 1].line, "the rows are out of order; sort them by their index");
        warn("line " + std::to_string(rows_[at + 1].line) +
             ": the index does not rise by 1; the rows are taken in the file's order");
    }

    bool is_padded_first(OffDiagonal where) {
        const Row &top = rows_.front(), &bottom = rows_.back();
        if (is_missing(bottom[where.column])) return false;
        if (padding_ != Padding::unknown &&
            !(table_.named && table_.named->off_diagonals.size() > 1))
            return padding_ == Padding::first;
        const bool ends_with_zero = number_at(bottom, where.column) == 0;
        if (is_missing(top[where.column])) {
            if (ends_with_zero && where.side != Side::below)
                refuse(top.line, "e is missing here but ends with 0" + advice);
            return true;
        }
        if (const double first = number_at(top, where.column); first != 0) {
            if (where.side == Side::below && !ends_with_zero &&
                first != number_at(bottom, where.column))
                warn(
                    "the lower diagonal has no 0 at either end, and its last is taken for padding" +
                    advice);
            return false;
        }
        if (where.side != Side::either) return where.side == Side::below;
        if (!ends_with_zero)
            refuse(
                top.line,
                "e starts with 0 and does not end with it, so either end may be padding" + advice);
        if (std::any_of(rows_.begin(), rows_.end(),
                        [&](const Row& row) { return number_at(row, where.column) != 0; }))
            warn("e starts and ends with 0, and the last is taken for padding" + advice);
        return false;
    }

    std::vector<double> couplings_in(OffDiagonal where) {
        const std::size_t first = is_padded_first(where) ? 1 : 0;
        std::vector<double> e;
        for (std::size_t i = 0; i + 1 < rows_.size(); ++i)
            e.push_back(number_at(rows_[first + i], where.column));
        return e;
    }

    Table table_;
    std::vector<Row>& rows_ = table_.rows;
    Padding padding_;
    Matrix matrix_;
};

}  // namespace

Matrix from_table(const std::vector<Line>& lines, Padding padding) {
    return TableReader(lines, padding).read();
}

}  // namespace example
