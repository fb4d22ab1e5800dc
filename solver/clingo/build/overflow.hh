// Part of our mends to clingo's term.cc: a result beyond 32 bits is undefined, and is remembered.

#include <cstdint>
#include <utility>

namespace dlpi {

thread_local bool overflowed = false;

bool fits(int64_t value) {
    bool is_within = value >= INT32_MIN && value <= INT32_MAX;
    overflowed = overflowed || !is_within;
    return is_within;
}

bool fits(Gringo::BinOp operation, int64_t left, int64_t right) {
    switch (operation) {
        case Gringo::BinOp::ADD: return fits(left + right);
        case Gringo::BinOp::SUB: return fits(left - right);
        case Gringo::BinOp::MUL: return fits(left * right);
        case Gringo::BinOp::DIV: return fits(left / right);
        case Gringo::BinOp::POW: {
            int64_t power = 1;
            for (; right > 0 && (left < -1 || left > 1); --right) {
                if (!fits(power *= left)) { return false; }
            }
            return true;
        }
        default: return true;
    }
}

} // namespace dlpi

extern "C" bool dlpi_take_overflow() { return std::exchange(dlpi::overflowed, false); }
