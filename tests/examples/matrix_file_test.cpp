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
    for (
        const std::string& text : {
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
            "The values d and e\n1 1.5 -2\n2 3 0.25\n3 -4\n"s,
            "1,5;-2\n3;0,25\n-4,0\n"s,
            "e,d\n-2,1.5\n0.25,3\n,-4\n"s,
            "# e d\n-2 1.5\n0.25 3\n0 -4\n"s,
            "\"e\" \"d\"\n\"1\" -2 1.5\n\"2\" 0.25 3\n\"3\" NA -4\n"s,
            "site,Off-diagonal (eV),note,Diagonal (eV)\nA,-2,\"no. #1, odd; really\",1.5\nB,0.25,,3\nC,,x,-4\n"s,
            "site name\tbeta\tnote\talpha\nA 1\t-2\t\t1.5\nB 2\t0.25\tx y\t3\nC 3\t\t\t-4\n"s,
            "x;d_i;e_i\n0.1;1,5;-2\n0.2;3;2,5E-1\n0.3;-4\n"s,
            "d,e\n1.5,\n3,-2\n-4,0.25\n"s,
            "d,e\n1.5,nan\n3,-2\n-4,0.25\n"s,
            "1.5,\n3,-2\n-4,0.25\n"s,
            "e [eV] d [eV]\n-2 1.5\n0.25 3\n0 -4\n"s,
            "# columns: e (eV)  d (eV)\n-2 1.5\n0.25 3\n0 -4\n"s,
            "e/eV d/eV\n-2 1.5\n0.25 3\n0 -4\n"s,
            "e_eV,d_eV\n-2,1.5\n0.25,3\n,-4\n"s,
            "e,d_error,d\n-2,9,1.5\n0.25,9,3\n,9,-4\n"s,
            "e in eV,d in eV\n-2,1.5\n0.25,3\n,-4\n"s,
            "hopping,alphas\n-2,1.5\n0.25,3\n,-4\n"s,
            "β,α\n-2,1.5\n0.25,3\n,-4\n"s,
            "# lower diagonal\n1.5 -2\n3 0.25\n-4\n"s,
            "sub,diag\n0,1.5\n-2,3\n0.25,-4\n"s,
            "lower,main,upper\n0,1.5,-2\n-2,3,0.25\n0.25,-4,0\n"s,
            "%%MatrixMarket matrix coordinate real symmetric\n%\n3 3 6\n3 3 -4\n1 1 1.5\n2 1 -2\n2 3 .25\n2 2 3\n3 1 0\n"s,
            "%%MatrixMarket matrix coordinate real general\n3 3 7\n1 1 1.5\n1 2 -2\n2 1 -2\n2 2 3\n2 3 .25\n3 2 .25\n3 3 -4\n"s,
            "%%MatrixMarket matrix array real symmetric\n3 3\n1.5\n-2\n0\n3\n.25\n-4\n"s,
            "%%MatrixMarket MATRIX Array Real General\n3 3\n1.5\n-2\n0\n-2\n3\n.25\n0\n.25\n-4\n"s,
        }) {
        INFO(text);
        const example::Matrix matrix = example::parse_matrix(text);
        CHECK(matrix.d == std::vector{1.5, 3.0, -4.0});
        CHECK(matrix.e == std::vector{-2.0, 0.25});
    }
    CHECK(example::parse_matrix("7").d == std::vector{7.0});
}

TEST_CASE("where either end of e could be padding, the user is asked or told") {
    using example::Padding;
    const auto e_of = [](const char* text, Padding padding) {
        return example::parse_matrix(text, padding).e;
    };
    CHECK(e_of("2 0\n2 -1\n2 -3\n", Padding::first) == std::vector{-1.0, -3.0});
    CHECK(e_of("2 0\n2 -1\n2 -3\n", Padding::last) == std::vector{0.0, -1.0});
    CHECK(e_of("7\n2 -1\n2 -3\n", Padding::first) == std::vector{-1.0, -3.0});
    CHECK(e_of("2\n2 -1\n2 -3\n", Padding::first) == std::vector{-1.0, -3.0});
    CHECK(e_of("3\n2 0\n2 -1\n2 -3\n", Padding::first) == std::vector{-1.0, -3.0});
    const example::Matrix both = example::parse_matrix("2 0\n2 -1\n2 0\n");
    CHECK(
        (both.e == std::vector{0.0, -1.0} && both.warning.starts_with("e starts and ends with 0")));
    CHECK(example::parse_matrix("2 0\n2 0\n").warning.empty());
}

TEST_CASE("a reading that rests on a guess comes with a warning") {
    for (const auto& [text, warning] : std::initializer_list<std::pair<std::string, std::string>>{
             {"t,u\n1,2\n3,\n", "line 1 does not name the columns"},
             {"# first e, and then d\n1 2\n3\n", "line 1 does not name the columns"},
             {"2\n5 1\n7 3\n", "the lone first number is taken for n"},
             {"3\n1 2 1\n2 7 1\n2 5 0\n", "line 4: the index does not rise by 1"},
             {"\"t\" \"u\"\n\"1\" -1 2\n\"2\" 0 2\n", "line 1 does not name the columns"},
             {"\tt\tu\n0\t-1\t2\n1\t0\t2\n", "line 1 does not name the columns"},
             {"0,1\n2.0,-1.0\n2.0,0.0\n", "line 1 is taken for d and e; remove it if it numbers"},
             {"3 2\n2 -1\n2 -1\n2 0\n", "line 1 is taken for d and e; remove it if it gives"},
             {"d,lower\n2,99\n2,-1\n2,-1\n", "the lower diagonal has no 0 at either end"},
         }) {
        const std::string found = example::parse_matrix(text).warning;
        CHECK(found.substr(0, warning.size()) == warning);
    }
    for (const std::string text :
         {"# from a run\nThe values d and e\n1 2\n3\n", "0 1\n0 1\n0\n", "d,lower\n2,-1\n2,-1\n",
          "####\n#NOTE, below\n#N 2\n1 2 #TODO\n#0;1\n3\n"}) {
        INFO(text);
        CHECK(example::parse_matrix(text).warning.empty());
    }
}

TEST_CASE("a cell of words is not blamed on decimal commas") {
    CHECK_THROWS_WITH(example::parse_matrix("1,2\nabout 1.5,4\n"),
                      "line 2: \"about 1.5\" is not a number");
}

TEST_CASE("anything else gets the line and the cause") {
    const std::string market = "%%MatrixMarket matrix coordinate real general\n";
    for (const auto& [text, message] : std::initializer_list<std::pair<std::string, std::string>>{
             {"", "line 1: the file has no rows"},
             {"1 2\n\n3 abc\n", "line 3: \"abc\" is not a number"},
             {"1.o 2.o\n3 4\n", "line 1: \"1.o\" is not a number"},
             {"1 2\nd e\n3 4\n", "line 2: \"d\" is not a number"},
             {"1,5;2\n3.000;4\n", "line 2: \"3.000\" has a point"},
             {"\"1,500\",2\n3,4\n", "line 1: \"1,500\" is not a number"},
             {"1,5 2,5\n3,5 4,5\n", "line 1: \"5 2\" is not a number; decimal commas need"},
             {"nan nan\n3 4\n", "line 1: \"nan\" is not a finite"},
             {"1 2\n1e999 4\n", "line 2: \"1e999\" is not a finite"},
             {"#DIV/0!,2\n3,4\n", "line 1: \"#DIV/0!\" is not a number"},
             {"d;e\n2;-1\n#WERT!;-1\n2;0\n", "line 3: \"#WERT!\" is not a number"},
             {"2;-1\n2;-1\n#NV;\n", "line 3: \"#NV\" is not a number"},
             {"2\t-1\n####\t-1\n2\n", "line 2: \"####\" is not a number"},
             {"2,-1\n#¡DIV/0!\n", "line 2: \"#¡DIV/0!\" is not a number"},
             {"1,2\n,4\n", "line 2: a value is missing"},
             {"1 2\n3\n4 5\n", "line 2: found 1 numbers; expected 2"},
             {"1 2 3 4\n", "line 1: found 4 numbers"},
             {"1 4 1\n1 4 1\n", "line 2: the first of three columns"},
             {"d,e,diag\n1,2,3\n", "line 1: several columns"},
             {"e,d\n1,2\n,4\n5,6\n", "line 3: a value is missing"},
             {"dl,d,du\n0,1,2\n3,4,0\n", "line 3: the two off-diagonals differ"},
             {"d,e\n1.5,\n2,-1\n2,0\n", "line 2: e is missing here but ends with 0"},
             {"2,\n2,-1\n2,-1\n", "line 1: this number may be n or the first d"},
             {"t,diag\n1,2\n0,5\n", "line 1: this heading names only one"},
             {"3\n1 2 1\n3 7 0\n2 5 3\n", "line 3: the rows are out of order"},
             {"i d e\n2 2 1\n1 7 0\n", "line 3: the rows are out of order"},
             {"NA,NA\n1,2\n3,\n", "line 1: \"NA\" is not a number"},
             {"**** ****\n1 2\n3\n", "line 1: \"****\" is not a number"},
             {"2 0\n2 -1\n2 -1\n", "line 1: e starts with 0"},
             {"d,e\n2,\n2,-1\n2,-1\n", "line 2: this number may be n or the first d"},
             {"%%MatrixMarket matrix coordinate complex hermitian\n1 1 0\n",
              "line 1: the banner has \"complex\""},
             {market + "2 3 0\n", "line 2: the matrix is not square"},
             {market + "2 2 2\n1 1 1\n", "line 2: this announces 2 entries, but 1 follow"},
             {market + "2 2 1\n0 1 1\n", "line 3: 0 is not a whole number from 1 to 2"},
             {market + "3 3 1\n3 1 1\n", "line 3: entry (3, 1) is not zero"},
             {market + "2 2 1\n2 1 1\n", "line 3: entry (2, 1) differs from entry (1, 2)"},
             {market + "2 2 2\n1 1 1\n1 1 1\n", "line 4: entry (1, 1) was given on line 3"},
             {"99999999999999\n1 2 3\n", "line 1: a lone first number must be n, but 1 rows"},
             {"1\0 2"s, "not plain text"},
         }) {
        check_error<std::runtime_error>(message, [text = text] { example::parse_matrix(text); });
    }
}

}  // namespace stripwise::testing
