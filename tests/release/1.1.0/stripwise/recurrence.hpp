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

namespace stripwise {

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

template <class T>
struct STRIPWISE_API LastValues {
    T previous{};
    T last{};
    std::int64_t exponent = 0;
};

template <class T>
STRIPWISE_API LastValues<T> last_values(const Recurrence<T>& r, detail::Value<T> x0,
                                        detail::Value<T> x1, const Options& options = {});

template <class T>
STRIPWISE_API LastValues<T> last_values(const Recurrence<T>& r, const LastValues<T>& start,
                                        const Options& options = {});

template <class T>
STRIPWISE_API void all_values(const Recurrence<T>& r, detail::Value<T> x0, detail::Value<T> x1,
                              detail::Output<T> x, const Options& options = {});

template <class T>
STRIPWISE_API void all_values(const Recurrence<T>& r, detail::Value<T> x0, detail::Value<T> x1,
                              detail::Output<T> mantissas, detail::State<std::int64_t> exponents,
                              const Options& options = {});

template <detail::Number T>
class STRIPWISE_API PackedRecurrence {
public:
    explicit PackedRecurrence(const Recurrence<T>& r);
    PackedRecurrence(const PackedRecurrence&) = default;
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

template <detail::Number T>
class STRIPWISE_API Transfer {
public:
    Transfer();
    explicit Transfer(const Recurrence<T>& r, const Options& options = {});
    Transfer(const Transfer&) = default;
    Transfer& operator=(const Transfer&) = default;

    Transfer then(const Transfer& next) const;

    LastValues<T> apply(const LastValues<T>& start) const;
    LastValues<T> apply(T x0, T x1) const { return apply({x0, x1}); }

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <detail::Number T>
class STRIPWISE_API OrderKRecurrence {
public:
    explicit OrderKRecurrence(std::vector<Coefficients<T>> terms,
                              std::optional<Coefficients<T>> c = std::nullopt);

    std::size_t order() const { return terms_.size(); }
    std::size_t size() const { return terms_.empty() ? 0 : terms_[0].size(); }

private:
    friend detail::Access;
    std::vector<Coefficients<T>> terms_;
    std::optional<Coefficients<T>> driving_;
};

template <class T>
STRIPWISE_API std::vector<Scaled<T>> last_values(const OrderKRecurrence<T>& r,
                                                 detail::Input<T> start,
                                                 const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const OrderKRecurrence<T>& r, detail::Input<T> start,
                              detail::Output<T> x, const Options& options = {});

template <detail::Number T>
class BackwardFirstOrderRecurrence;
template <detail::Number T>
class RecurrenceBatch;

template <detail::Number T>
class STRIPWISE_API FirstOrderRecurrence {
public:
    explicit FirstOrderRecurrence(Coefficients<T> a) : terms_{std::move(a)} {}
    FirstOrderRecurrence(Coefficients<T> a, Coefficients<T> c)
        : terms_{std::move(a)}, driving_(std::move(c)) {
        detail::check_length("c", driving_->size(), size());
    }

    std::size_t size() const { return terms_[0].size(); }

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

template <class T>
STRIPWISE_API Scaled<T> last_value(const FirstOrderRecurrence<T>& r, detail::Value<T> x0,
                                   const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const FirstOrderRecurrence<T>& r, detail::Value<T> x0,
                              detail::Output<T> x, const Options& options = {});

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

template <class T>
STRIPWISE_API Scaled<T> last_value(const BackwardFirstOrderRecurrence<T>& r, detail::Value<T> last,
                                   const Options& options = {});
template <class T>
STRIPWISE_API void all_values(const BackwardFirstOrderRecurrence<T>& r, detail::Value<T> last,
                              detail::Output<T> x, const Options& options = {});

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

template <class T>
STRIPWISE_API void all_values(const RecurrenceBatch<T>& batch, detail::Input<T> starts,
                              detail::Output<T> x, const Options& options = {});
template <class T>
STRIPWISE_API void last_values(const RecurrenceBatch<T>& batch, detail::Input<T> starts,
                               detail::Output<T> ends, const Options& options = {});

}  // namespace stripwise
