// QuantLib's G2++ price of a payer swaption, five years into ten, at 4% on a flat curve of 4%.
// usage: ql_g2 RANGE INTERVALS REPEATS
// Prints one JSON object: the price, and the seconds for one by the engine and by the model's formula alone.
#include <ql/currencies/europe.hpp>
#include <ql/exercise.hpp>
#include <ql/indexes/iborindex.hpp>
#include <ql/instruments/swaption.hpp>
#include <ql/pricingengines/swaption/g2swaptionengine.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>
#include <ql/time/daycounters/simpledaycounter.hpp>

#include <chrono>
#include <cstdio>
#include <cstdlib>

using namespace QuantLib;

template <class Work> double seconds_for_one(int repeats, Work work) {
    const auto start = std::chrono::steady_clock::now();
    for (int n = 0; n < repeats; ++n) work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / repeats;
}

int main(int argc, char** argv) {
    if (argc != 4) return std::fputs("usage: ql_g2 RANGE INTERVALS REPEATS\n", stderr), 2;
    const Real range = std::atof(argv[1]), rate = 0.04;
    const int intervals = std::atoi(argv[2]), repeats = std::atoi(argv[3]);

    const Date today(15, January, 2025), start = today + 5 * Years;
    Settings::instance().evaluationDate() = today;
    const SimpleDayCounter years;
    const Handle<YieldTermStructure> curve(ext::make_shared<FlatForward>(today, rate, years, Compounded, Annual));
    const auto index = ext::make_shared<IborIndex>(
        "annual", 1 * Years, 0, EURCurrency(), NullCalendar(), Unadjusted, false, years, curve);
    const Schedule dates(
        start, start + 10 * Years, 1 * Years, NullCalendar(), Unadjusted, Unadjusted, DateGeneration::Forward, false);
    const auto swap = ext::make_shared<VanillaSwap>(Swap::Payer, 1.0, dates, rate, years, dates, index, 0.0, years);

    const auto model = ext::make_shared<G2>(curve, 0.06, 0.011, 0.55, 0.013, -0.7);
    Swaption swaption(swap, ext::make_shared<EuropeanExercise>(start));
    swaption.setPricingEngine(ext::make_shared<G2SwaptionEngine>(model, range, intervals));
    Swaption::arguments arguments;
    swaption.setupArguments(&arguments);

    const double by_engine = seconds_for_one(repeats, [&] { swaption.recalculate(); });
    const double by_formula = seconds_for_one(repeats, [&] { model->swaption(arguments, rate, range, intervals); });
    std::printf("{\"price\": %.17g, \"seconds\": %.6g, \"formula_seconds\": %.6g}\n", swaption.NPV(), by_engine, by_formula);
}
