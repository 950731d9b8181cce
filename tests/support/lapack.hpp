#pragma once

#include <complex>
#include <cstddef>

// The LAPACK routines that tests and benchmarks compare with. The last arguments are the hidden
// lengths of Fortran strings.
extern "C" {
void dstebz_(const char* range, const char* order, const int* n, const double* vl, const double* vu,
             const int* il, const int* iu, const double* abstol, const double* d, const double* e,
             int* m, int* nsplit, double* w, int* iblock, int* isplit, double* work, int* iwork,
             int* info, std::size_t, std::size_t);
void dsterf_(const int* n, double* d, double* e, int* info);
void dstein_(const int* n, const double* d, const double* e, const int* m, const double* w,
             const int* iblock, const int* isplit, double* z, const int* ldz, double* work,
             int* iwork, int* ifail, int* info);
void sstebz_(const char* range, const char* order, const int* n, const float* vl, const float* vu,
             const int* il, const int* iu, const float* abstol, const float* d, const float* e,
             int* m, int* nsplit, float* w, int* iblock, int* isplit, float* work, int* iwork,
             int* info, std::size_t, std::size_t);
void ssterf_(const int* n, float* d, float* e, int* info);
void sstein_(const int* n, const float* d, const float* e, const int* m, const float* w,
             const int* iblock, const int* isplit, float* z, const int* ldz, float* work,
             int* iwork, int* ifail, int* info);
void dstemr_(const char* jobz, const char* range, const int* n, double* d, double* e,
             const double* vl, const double* vu, const int* il, const int* iu, int* m, double* w,
             double* z, const int* ldz, const int* nzc, int* isuppz, int* tryrac, double* work,
             const int* lwork, int* iwork, const int* liwork, int* info, std::size_t, std::size_t);
void dstedc_(const char* compz, const int* n, double* d, double* e, double* z, const int* ldz,
             double* work, const int* lwork, int* iwork, const int* liwork, int* info, std::size_t);
void sstemr_(const char* jobz, const char* range, const int* n, float* d, float* e, const float* vl,
             const float* vu, const int* il, const int* iu, int* m, float* w, float* z,
             const int* ldz, const int* nzc, int* isuppz, int* tryrac, float* work,
             const int* lwork, int* iwork, const int* liwork, int* info, std::size_t, std::size_t);
void sstedc_(const char* compz, const int* n, float* d, float* e, float* z, const int* ldz,
             float* work, const int* lwork, int* iwork, const int* liwork, int* info, std::size_t);
void dgbsv_(const int* n, const int* kl, const int* ku, const int* nrhs, double* ab,
            const int* ldab, int* ipiv, double* b, const int* ldb, int* info);
void dgbtrs_(const char* trans, const int* n, const int* kl, const int* ku, const int* nrhs,
             const double* ab, const int* ldab, const int* ipiv, double* b, const int* ldb,
             int* info, std::size_t);
void dpbsv_(const char* uplo, const int* n, const int* kd, const int* nrhs, double* ab,
            const int* ldab, double* b, const int* ldb, int* info, std::size_t);
void dpbtrs_(const char* uplo, const int* n, const int* kd, const int* nrhs, const double* ab,
             const int* ldab, double* b, const int* ldb, int* info, std::size_t);
void sgbsv_(const int* n, const int* kl, const int* ku, const int* nrhs, float* ab, const int* ldab,
            int* ipiv, float* b, const int* ldb, int* info);
void sgbtrs_(const char* trans, const int* n, const int* kl, const int* ku, const int* nrhs,
             const float* ab, const int* ldab, const int* ipiv, float* b, const int* ldb, int* info,
             std::size_t);
void spbsv_(const char* uplo, const int* n, const int* kd, const int* nrhs, float* ab,
            const int* ldab, float* b, const int* ldb, int* info, std::size_t);
void spbtrs_(const char* uplo, const int* n, const int* kd, const int* nrhs, const float* ab,
             const int* ldab, float* b, const int* ldb, int* info, std::size_t);
void dgtsv_(const int* n, const int* nrhs, double* dl, double* d, double* du, double* b,
            const int* ldb, int* info);
void sgtsv_(const int* n, const int* nrhs, float* dl, float* d, float* du, float* b, const int* ldb,
            int* info);
void cgtsv_(const int* n, const int* nrhs, std::complex<float>* dl, std::complex<float>* d,
            std::complex<float>* du, std::complex<float>* b, const int* ldb, int* info);
void zgtsv_(const int* n, const int* nrhs, std::complex<double>* dl, std::complex<double>* d,
            std::complex<double>* du, std::complex<double>* b, const int* ldb, int* info);
void sgttrf_(const int* n, float* dl, float* d, float* du, float* du2, int* ipiv, int* info);
void sgttrs_(const char* trans, const int* n, const int* nrhs, const float* dl, const float* d,
             const float* du, const float* du2, const int* ipiv, float* b, const int* ldb,
             int* info, std::size_t);
void dgttrf_(const int* n, double* dl, double* d, double* du, double* du2, int* ipiv, int* info);
void dgttrs_(const char* trans, const int* n, const int* nrhs, const double* dl, const double* d,
             const double* du, const double* du2, const int* ipiv, double* b, const int* ldb,
             int* info, std::size_t);
void spttrf_(const int* n, float* d, float* e, int* info);
void spttrs_(const int* n, const int* nrhs, const float* d, const float* e, float* b,
             const int* ldb, int* info);
void dpttrf_(const int* n, double* d, double* e, int* info);
void dpttrs_(const int* n, const int* nrhs, const double* d, const double* e, double* b,
             const int* ldb, int* info);
}
