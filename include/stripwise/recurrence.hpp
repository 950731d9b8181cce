#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "stripwise/batch.hpp"
#include "stripwise/coefficients.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/scaled.hpp"

// Linear recurrences in float, double and their complex types. A long one runs by Gibbs's method of
// strips. The short form of a call gives only the last values, and the long form gives all.
// family.hpp runs one at many values of a parameter, and formula.hpp one that has no arrays.
//
// Over n steps the error is at most 10 times the plain loop's, plus (n + 8)·eps·max|x|. Where an
// estimate of the strips' error does not show that, the result is the plain loop's own. That
// loop adds from c to the newest term, with fused multiply-adds where the CPU has them. NaN and
// infinity are not errors here: they propagate as in the loop.
//
// If the recurrence contracts, 16·order·gain may stand for n + 8. It contracts
// - if at every step the magnitudes of its coefficients, other than c, add up to at most ρ < 1.
//   The gain is then 1/(1 - ρ);
// - or if it has order 2, constant real a and b, and both roots inside the unit circle. The gain is
//   then the sum of the magnitudes of its response to a unit impulse.
namespace stripwise {

/// x[i+2] = a[i]·x[i+1] + b[i]·x[i] + c[i] for i = 0 … n - 1. A view: nothing is copied.
template <detail::Number T>
class STRIPWISE_API Recurrence {
public:
    Recurrence(Coefficients<T> a, Coefficients<T> b) : terms_{std::move(a), std::move(b)} {
        detail::check_length("b", terms_[1].size(), size());
    }
    Recurrence(Coefficients<T> a, Coefficients<T> b, Coefficients<T> c)
        : Recurrence(std::move(a), std::move(b)) {
        detail::check_length("c", c.size(), size());
        driving_ = std::move(c);
    }

    std::size_t size() const { return terms_[0].size(); }

    /// x[i] = a[i]·x[i+1] + b[i]·x[i+2] + c[i] for i = n - 1 … 0, as Miller and Clenshaw use it.
    /// The start values x0 and x1 are then x[n+1] and x[n], and the last value is x[0].
    Recurrence backward() const {
        Recurrence reversed = *this;
        reversed.backward_ = true;
        return reversed;
    }

private:
    friend detail::Access;
    Coefficients<T> terms_[2];
    std::optional<Coefficients<T>> driving_;
    bool backward_ = false;
};

template <class A, class... Rest>
Recurrence(A&&, Rest&&...) -> Recurrence<detail::CoefficientOf<A>>;

/// The last two values are previous·2^exponent and last·2^exponent.
template <class T>
struct STRIPWISE_API LastValues {
    T previous{};
    T last{};
    std::int64_t exponent = 0;
};

/// The short form. Its values may rise above the range of T or fall below it, on the way or at the
/// end, without loss.
template <class T>
STRIPWISE_API LastValues<T> last_values(const Recurrence<T>& r, detail::Value<T> x0,
                                        detail::Value<T> x1, const Options& options = {});

/// The short form from where an earlier one ended, for a stream that comes in chunks.
template <class T>
STRIPWISE_API LastValues<T> last_values(const Recurrence<T>& r, const LastValues<T>& start,
                                        const Options& options = {});

/// The long form: all n + 2 values. c may lie anywhere within x, and is then overwritten.
/// No other overlap is allowed.
template <class T>
STRIPWISE_API void all_values(const Recurrence<T>& r, detail::Value<T> x0, detail::Value<T> x1,
                              detail::Output<T> x, const Options& options = {});

/// The long form that cannot overflow: x[i] = mantissas[i]·2^exponents[i]. Small values keep
/// their digits as they do in the loop. Neighbours mostly share an exponent. No overlap is allowed.
template <class T>
STRIPWISE_API void all_values(const Recurrence<T>& r, detail::Value<T> x0, detail::Value<T> x1,
                              detail::Output<T> mantissas, detail::State<std::int64_t> exponents,
                              const Options& options = {});

/// A copy of a recurrence in lane order, which is faster to run. Copies of it share the data.
template <detail::Number T>
class STRIPWISE_API PackedRecurrence {
public:
    explicit PackedRecurrence(const Recurrence<T>& r);
    PackedRecurrence(const PackedRecurrence&) =
        default;  // also serves moves, so none is left empty
    PackedRecurrence& operator=(const PackedRecurrence&) = default;

    std::size_t size() const;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <class T>
STRIPWISE_API LastValues<T> last_values(const PackedRecurrence<T>& r, detail::Value<T> x0,
                                        detail::Value<T> x1, const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const PackedRecurrence<T>& r, detail::Value<T> x0,
                              detail::Value<T> x1, detail::Output<T> x,
                              const Options& options = {});

/// The bases of a homogeneous recurrence, which are its solutions from (1, 0) and (0, 1) on each
/// strip, computed once for many driving terms c. It keeps a view of a and b, which must not
/// change.
template <detail::Number T>
class STRIPWISE_API RecurrenceBases {
public:
    explicit RecurrenceBases(const Recurrence<T>& r, const Options& options = {});
    RecurrenceBases(const RecurrenceBases&) = default;
    RecurrenceBases& operator=(const RecurrenceBases&) = default;

    std::size_t size() const;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <class T>
STRIPWISE_API LastValues<T> last_values(const RecurrenceBases<T>& bases, detail::Input<T> c,
                                        detail::Value<T> x0, detail::Value<T> x1,
                                        const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const RecurrenceBases<T>& bases, detail::Input<T> c,
                              detail::Value<T> x0, detail::Value<T> x1, detail::Output<T> x,
                              const Options& options = {});

/// The affine map from the start of a recurrence to its last values. It needs no coefficients once
/// it is made.
template <detail::Number T>
class STRIPWISE_API Transfer {
public:
    /// The transfer of no steps.
    Transfer();
    explicit Transfer(const Recurrence<T>& r, const Options& options = {});
    Transfer(const Transfer&) = default;
    Transfer& operator=(const Transfer&) = default;

    /// The transfer of these steps, followed by those of `next`.
    Transfer then(const Transfer& next) const;

    /// There is no loop to fall back on here. If the estimated error exceeds n·eps + √eps, relative
    /// to the start and the result, this throws NumericalFailure. What a driving term adds may
    /// underflow, as in the loop. Transfers are held in double whatever T is.
    LastValues<T> apply(const LastValues<T>& start) const;
    LastValues<T> apply(T x0, T x1) const { return apply({x0, x1}); }

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <detail::Number T>
class BackwardOrderKRecurrence;

/// x[i+k] = terms[0][i]·x[i+k-1] + … + terms[k-1][i]·x[i] + c[i], of any order k from 1 on.
/// A view: nothing is copied.
template <detail::Number T>
class STRIPWISE_API OrderKRecurrence {
public:
    explicit OrderKRecurrence(std::vector<Coefficients<T>> terms,
                              std::optional<Coefficients<T>> c = std::nullopt);

    std::size_t order() const { return terms_.size(); }
    std::size_t size() const { return terms_.empty() ? 0 : terms_[0].size(); }

    /// x[i] = terms[0][i]·x[i+1] + … + terms[k-1][i]·x[i+k] + c[i] for i = n - 1 … 0.
    BackwardOrderKRecurrence<T> backward() const { return BackwardOrderKRecurrence<T>(*this); }

private:
    friend detail::Access;
    std::vector<Coefficients<T>> terms_;
    std::optional<Coefficients<T>> driving_;
};

/// From the k values x[0] … x[k-1] to the last k, x[n] … x[n+k-1].
template <class T>
STRIPWISE_API std::vector<Scaled<T>> last_values(const OrderKRecurrence<T>& r,
                                                 detail::Input<T> start,
                                                 const Options& options = {});
/// x has n + k entries.
template <class T>
STRIPWISE_API void all_values(const OrderKRecurrence<T>& r, detail::Input<T> start,
                              detail::Output<T> x, const Options& options = {});

/// What OrderKRecurrence::backward() returns.
template <detail::Number T>
class STRIPWISE_API BackwardOrderKRecurrence {
public:
    std::size_t order() const { return recurrence_.order(); }
    std::size_t size() const { return recurrence_.size(); }

private:
    friend detail::Access;
    friend OrderKRecurrence<T>;
    explicit BackwardOrderKRecurrence(OrderKRecurrence<T> r) : recurrence_(std::move(r)) {}

    OrderKRecurrence<T> recurrence_;
};

/// From x[n+k-1] … x[n] to x[k-1] … x[0]. Both are in the order of iteration.
template <class T>
STRIPWISE_API std::vector<Scaled<T>> last_values(const BackwardOrderKRecurrence<T>& r,
                                                 detail::Input<T> start,
                                                 const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const BackwardOrderKRecurrence<T>& r, detail::Input<T> start,
                              detail::Output<T> x, const Options& options = {});

template <detail::Number T>
class BackwardFirstOrderRecurrence;
template <detail::Number T>
class RecurrenceBatch;

/// x[i+1] = a[i]·x[i] + c[i]. A view: nothing is copied.
template <detail::Number T>
class STRIPWISE_API FirstOrderRecurrence {
public:
    explicit FirstOrderRecurrence(Coefficients<T> a) : terms_{std::move(a)} {}
    FirstOrderRecurrence(Coefficients<T> a, Coefficients<T> c)
        : terms_{std::move(a)}, driving_(std::move(c)) {
        detail::check_length("c", driving_->size(), size());
    }

    std::size_t size() const { return terms_[0].size(); }

    /// x[i] = a[i]·x[i+1] + c[i] for i = n - 1 … 0, as discounted returns use it.
    BackwardFirstOrderRecurrence<T> backward() const {
        return BackwardFirstOrderRecurrence<T>(*this);
    }

private:
    friend detail::Access;
    friend RecurrenceBatch<T>;
    Coefficients<T> terms_[1];
    std::optional<Coefficients<T>> driving_;
};

template <class A, class... Rest>
FirstOrderRecurrence(A&&, Rest&&...) -> FirstOrderRecurrence<detail::CoefficientOf<A>>;

/// x[n].
template <class T>
STRIPWISE_API Scaled<T> last_value(const FirstOrderRecurrence<T>& r, detail::Value<T> x0,
                                   const Options& options = {});
/// x has n + 1 entries.
template <class T>
STRIPWISE_API void all_values(const FirstOrderRecurrence<T>& r, detail::Value<T> x0,
                              detail::Output<T> x, const Options& options = {});

/// What FirstOrderRecurrence::backward() returns.
template <detail::Number T>
class STRIPWISE_API BackwardFirstOrderRecurrence {
public:
    std::size_t size() const { return recurrence_.size(); }

private:
    friend detail::Access;
    friend FirstOrderRecurrence<T>;
    friend RecurrenceBatch<T>;
    explicit BackwardFirstOrderRecurrence(FirstOrderRecurrence<T> r) : recurrence_(std::move(r)) {}

    FirstOrderRecurrence<T> recurrence_;
};

/// x[0], from x[n] = last.
template <class T>
STRIPWISE_API Scaled<T> last_value(const BackwardFirstOrderRecurrence<T>& r, detail::Value<T> last,
                                   const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const BackwardFirstOrderRecurrence<T>& r, detail::Value<T> last,
                              detail::Output<T> x, const Options& options = {});

/// A view of shape.count recurrences of shape.size steps each, which run one to a lane unless they
/// are few. The coefficients of `all` are arrays in the shape's storage, or constants, of
/// size·count steps.
template <detail::Number T>
class STRIPWISE_API RecurrenceBatch {
public:
    RecurrenceBatch(Recurrence<T> all, BatchShape shape)
        : RecurrenceBatch(std::move(all), 2, shape) {}
    RecurrenceBatch(const FirstOrderRecurrence<T>& all, BatchShape shape)
        : RecurrenceBatch(padded(all), 1, shape) {}
    RecurrenceBatch(const BackwardFirstOrderRecurrence<T>& all, BatchShape shape)
        : RecurrenceBatch(padded(all.recurrence_).backward(), 1, shape) {}

    std::size_t order() const { return order_; }
    BatchShape shape() const { return shape_; }

private:
    friend detail::Access;

    RecurrenceBatch(Recurrence<T> all, std::size_t order, BatchShape shape)
        : recurrence_(std::move(all)), order_(order), shape_(shape) {
        check_arrays();
    }
    static Recurrence<T> padded(const FirstOrderRecurrence<T>& r) {
        const Coefficients<T>& a = r.terms_[0];
        return r.driving_ ? Recurrence<T>(a, a, *r.driving_) : Recurrence<T>(a, a);
    }
    void check_arrays() const;

    Recurrence<T> recurrence_;
    std::size_t order_;
    BatchShape shape_;
};

/// `starts` has x0, and at order 2 also x1, for each recurrence. x has size + order entries for
/// each. Both are in the batch's storage, and x must overlap nothing. Each value is the plain
/// loop's own, and overflows where that does.
template <class T>
STRIPWISE_API void all_values(const RecurrenceBatch<T>& batch, detail::Input<T> starts,
                              detail::Output<T> x, const Options& options = {});
/// `ends` lies as `starts` does, with the very last value second, and may be that array itself.
/// Overflow or underflow on the way does not spoil them: each is rounded to T only at the end, to
/// an infinity of its sign if it is too large.
template <class T>
STRIPWISE_API void last_values(const RecurrenceBatch<T>& batch, detail::Input<T> starts,
                               detail::Output<T> ends, const Options& options = {});
/// The short form with exponents, which never overflows. ends[s] belongs to recurrence s in either
/// storage, and must overlap nothing. At order 1 the value is in `last`, and `previous` is 0.
template <class T>
STRIPWISE_API void last_values(const RecurrenceBatch<T>& batch, detail::Input<T> starts,
                               detail::State<LastValues<T>> ends, const Options& options = {});

}  // namespace stripwise
