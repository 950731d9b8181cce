// equaliser [FILE]: plays tones through a four-band equaliser, in chunks as an audio callback gets
// them, and measures the gain of each. FILE takes the gains as a table.
#include <stripwise/stripwise.hpp>

#include <array>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <numbers>

namespace sw = stripwise;

namespace {

constexpr double rate = 48'000;

double angle_of(double hertz) { return 2 * std::numbers::pi * hertz / rate; }

void add_band(std::vector<float>& sos, double hertz, double decibels, double quality) {
    const double gain = std::pow(10, decibels / 40),
                 width = std::sin(angle_of(hertz)) / (2 * quality);
    const double middle = -2 * std::cos(angle_of(hertz));
    for (const double entry :
         {1 + width * gain, middle, 1 - width * gain, 1 + width / gain, middle, 1 - width / gain})
        sos.push_back(static_cast<float>(entry));
}

double designed_gain(const std::vector<float>& sos, double hertz) {
    const std::complex<double> delay = std::polar(1.0, -angle_of(hertz));
    double gain = 1;
    for (std::size_t k = 0; k < sos.size(); k += 3) {
        const double size =
            std::abs(double{sos[k]} + delay * (double{sos[k + 1]} + delay * double{sos[k + 2]}));
        gain *= k % 6 == 0 ? size : 1 / size;
    }
    return 20 * std::log10(gain);
}

/// A second lets the filter settle, and the next is measured.
double measured_gain(const sw::Filter<float>& equaliser, double hertz) {
    std::vector<float> state(2 * equaliser.sections());
    std::array<float, 256> chunk{};
    double time = 0, power_in = 0, power_out = 0;
    while (time < 2 * rate) {
        const double counts = time > rate ? 1 : 0;
        for (float& sample : chunk) {
            sample = static_cast<float>(std::sin(angle_of(hertz) * time++));
            power_in += counts * sample * sample;
        }
        sw::filter(equaliser, chunk, chunk, state);  // allocates nothing
        for (const float sample : chunk) power_out += counts * sample * sample;
    }
    return 10 * std::log10(power_out / power_in);
}

}  // namespace

int main(int argc, char** argv) try {
    std::vector<float> sos;
    add_band(sos, 100, 6, 0.8);
    add_band(sos, 500, -4, 1.5);
    add_band(sos, 2500, 3, 2);
    add_band(sos, 9000, -8, 1);
    const sw::Filter equaliser(sos);

    std::ofstream table;
    if (argc > 1) table.open(argv[1]);
    table << "hertz,designed,measured\n";
    double worst = 0;
    for (int step = 0; step < 56; ++step) {
        const double hertz = 30 * std::pow(2, step / 6.0);
        const double designed = designed_gain(sos, hertz),
                     measured = measured_gain(equaliser, hertz);
        table << hertz << ',' << designed << ',' << measured << '\n';
        worst = std::max(worst, std::abs(measured - designed));
    }
    std::printf("every gain is within %.3f dB of the design\n", worst);
    return worst < 0.05 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
