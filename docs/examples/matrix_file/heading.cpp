#include "heading.hpp"

#include <algorithm>
#include <cctype>

namespace example {
namespace {

/// The letters of a column's name, without a unit or a subscript. After an underscore there may be
/// a unit or another quantity, as in d_eV and d_error, so only a `loose` reading drops that.
std::string bare_name(std::string_view field, bool loose) {
    std::string name = lower_case(field.substr(0, field.find_first_of(loose ? "([/_" : "([/")));
    name.resize(std::min(name.find(" in "), name.size()));
    if (name.size() > 2 && name[name.size() - 2] == '_') name.resize(name.size() - 2);
    if (name.starts_with("α")) return "alpha";
    if (name.starts_with("β")) return "beta";
    std::erase_if(name, [](unsigned char c) { return std::isalnum(c) == 0; });
    if (name.size() > 3 && name.ends_with('s')) name.pop_back();
    return name;
}

bool is_one_of(std::string name, std::initializer_list<std::string_view> stems) {
    for (const std::string_view ending : {"diagonal", "diag"})
        if (name.size() > ending.size() && name.ends_with(ending))
            name.resize(name.size() - ending.size());
    return std::find(stems.begin(), stems.end(), name) != stems.end();
}

bool names_diagonal(const std::string& name) {
    return is_one_of(name, {"d", "diag", "diagonal", "main", "alpha", "onsite"});
}

std::optional<Side> side_named(const std::string& name) {
    if (is_one_of(name, {"e", "off", "beta", "hopping"})) return Side::either;
    if (is_one_of(name, {"sub", "lower", "dl"})) return Side::below;
    if (is_one_of(name, {"super", "sup", "upper", "du"})) return Side::above;
    return std::nullopt;
}

std::optional<Columns> columns_named(const Fields& names, std::size_t line, bool loose) {
    std::vector<std::size_t> diagonals;
    std::vector<OffDiagonal> others;
    std::optional<std::size_t> index;
    for (std::size_t k = 0; k < names.size(); ++k) {
        const std::string name = bare_name(names[k], loose);
        if (name == "and") return std::nullopt;  // a sentence
        if (names_diagonal(name)) diagonals.push_back(k);
        if (const auto side = side_named(name)) others.push_back({k, *side});
        if (is_one_of(name, {"i", "index", "row"})) index = k;
    }
    if (diagonals.empty() || others.empty()) return std::nullopt;
    const bool has_both_sides = others.size() == 2 && others[0].side != others[1].side &&
                                others[0].side != Side::either && others[1].side != Side::either;
    if (diagonals.size() > 1 || (others.size() > 1 && !has_both_sides))
        refuse(line, "several columns could be d or e; rename those that are not");
    return Columns{diagonals[0], others, index};
}

/// Between spaces, a unit in brackets and a label such as "columns:" are no names.
Fields names_in(std::string_view words, char separator) {
    Fields names = fields_of(words, separator);
    if (separator == ' ')
        std::erase_if(names, [](std::string_view word) {
            return word.find_first_of("([") == 0 || word.ends_with(':');
        });
    return names;
}

}  // namespace

Heading::Heading(const Line& from) : line(from.number) {
    const std::size_t marks = std::min(from.text.find_first_not_of("#!%/"), from.text.size());
    const std::string_view words = without_comment(from.text.substr(marks));
    is_comment = marks > 0;
    // Only tabs that stand alone can have names with spaces, or empty cells, between them.
    const bool has_tabs = separator_of(words) == ' ' && words.find('\t') != words.npos &&
                          words.find("\t\t") == words.npos;
    for (const bool loose : {false, true}) {
        for (const char candidate : {has_tabs ? '\t' : separator_of(words), separator_of(words)}) {
            separator = candidate;
            names = names_in(words, separator);
            // In a comment, "lower diagonal" is more likely a phrase than two names.
            const bool is_phrase = is_comment && separator == ' ' && names.size() == 2 &&
                                   lower_case(names[1]) == "diagonal";
            if (!is_phrase) columns = columns_named(names, line, loose);
            if (columns) return;
        }
    }
}

std::optional<Columns> Heading::columns_below(std::size_t fields) const {
    const bool may_be_prose = is_comment || separator == ' ';
    if (!columns || fields > names.size() + 1 ||
        (may_be_prose && fields < names.size() && fields > 1))
        return std::nullopt;
    // R names every column but the first, which has the names of the rows.
    const std::size_t unnamed = fields > names.size() ? 1 : 0;
    Columns shifted = *columns;
    shifted.diagonal += unnamed;
    for (OffDiagonal& off_diagonal : shifted.off_diagonals) off_diagonal.column += unnamed;
    if (shifted.index) *shifted.index += unnamed;
    return shifted;
}

std::string Heading::doubt_for(std::size_t fields) const {
    const auto is_d = [](std::string_view word) { return names_diagonal(bare_name(word, true)); };
    const auto is_e = [](std::string_view word) {
        return side_named(bare_name(word, true)).has_value();
    };
    const bool has_their_width = !is_comment && names.size() == fields;
    if (has_their_width && separator != ' ' && (is_d(names.back()) || is_e(names[fields - 2])))
        refuse(line, "this heading names only one of d and e; name both");
    Fields words;
    for (const std::string_view name : names) {
        for (const std::string_view word : fields_of(name, ' ')) words.push_back(word);
    }
    const auto first_e = std::find_if(words.begin(), words.end(), is_e);
    const bool has_e_first = first_e != words.end() && std::none_of(words.begin(), first_e, is_d);
    // R and pandas give the index no name.
    const bool has_their_names =
        has_their_width || (!is_comment && fields == 3 && names.size() == 2);
    if (!has_their_names && !has_e_first) return "";
    return "line " + std::to_string(line) +
           " does not name the columns d and e, so they are taken in that order";
}

}  // namespace example
