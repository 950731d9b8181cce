#include "matrix_file.hpp"

#include "support/errors.hpp"

namespace stripwise::testing {

using namespace std::string_literals;

TEST_CASE("a matrix reads the same however it was saved") {
    const std::string plain = "1.5 -2\n3 0.25\n-4\n";
    std::string little = "\xff\xfe", big = "\xfe\xff";
    for (const char c : plain) {
        little += {c, '\0'};
        big += {'\0', c};
    }
    for (const std::string& text : {
             plain,
             little,
             big,
             "1.5\t-2\r\n3\t0.25\r\n-4\t0"s,
             "1.5 -2\r3 .25\r-4\r"s,
             "\xef\xbb\xbf"s + "1.5,-2\n3, 0.25\n-4,\n,\n",
             "My matrix\n\n\"d\";\"e\"\n\"1.5\";\"-2\"\n+3;0.25;\n-4;\n"s,
             "# comment\n% comment\n1.5 -2 ! note\n\n3 0.25 // note\n\xe2\x88\x92"s + "4\n",
             "0.15D+01 -2.d0\n30.0-001 2.5E-1\n-4 0\n"s,
             "3\n1 1.5 -2\n2 3 0.25\n9 -4 0\n"s,
             "3\nindex d e\n1 1.5 -2\n2 3 0.25\n3 -4\n"s,
             "3\n1.5 -2\n3 0.25\n-4\n"s,
             ",d,e\n0,1.5,-2\n1,3,0.25\n2,-4,\n"s,
         }) {
        INFO(text);
        const example::Matrix matrix = example::parse_matrix(text);
        CHECK(matrix.d == std::vector{1.5, 3.0, -4.0});
        CHECK(matrix.e == std::vector{-2.0, 0.25});
    }
    CHECK(example::parse_matrix("7").d == std::vector{7.0});
}

TEST_CASE("anything else gets the line and the cause") {
    for (const auto& [text, message] : std::initializer_list<std::pair<std::string, std::string>>{
             {"", "line 1: the file has no rows"},
             {"1 2\n\n3 abc\n", "line 3: \"abc\" is not a number"},
             {"1.o 2.o\n3 4\n", "line 1: \"1.o\" is not a number"},
             {"1 2\nd e\n3 4\n", "line 2: \"d\" is not a number"},
             {"1,5;2\n3;4\n", "line 1: \"1,5\" is not a number"},
             {"1,5 2,5\n3,5 4,5\n", "line 1: \"5 2\" is not a number"},
             {"nan nan\n3 4\n", "line 1: \"nan\" is not a finite"},
             {"1 2\n1e999 4\n", "line 2: \"1e999\" is not a finite"},
             {"#DIV/0!,2\n3,4\n", "line 1: \"#DIV/0!\" is not a number"},
             {"1,2\n,4\n", "line 2: a value is missing"},
             {"1 2\n3\n4 5\n", "line 2: found 1 numbers; expected 2"},
             {"1 2 3 4\n", "line 1: found 4 numbers"},
             {"1 4 1\n1 4 1\n", "line 2: the first of three columns"},
             {"e,d\n1,2\n3,4\n", "line 1: the off-diagonal comes first"},
             {"99999999999999\n1 2 3\n", "line 1: a lone first number must be n, but 1 rows"},
             {"1\0 2"s, "not plain text"},
         }) {
        check_error<std::runtime_error>(message, [text = text] { example::parse_matrix(text); });
    }
}

}  // namespace stripwise::testing
