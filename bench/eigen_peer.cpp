// Eigen's solver, as calls.py expects a peer.
#include <Eigen/Eigenvalues>

template <class Matrix> static int solve(int n, const void *a, double *values, void *vectors)
{
    using Scalar = typename Matrix::Scalar;
    Eigen::SelfAdjointEigenSolver<Matrix> solver(
        Eigen::Map<const Matrix>(static_cast<const Scalar *>(a), n, n));
    Eigen::Map<Eigen::VectorXd>(values, n) = solver.eigenvalues();
    Eigen::Map<Matrix>(static_cast<Scalar *>(vectors), n, n) = solver.eigenvectors();
    return solver.info();
}

extern "C" int peer_eigh(int complex, int n, const void *a, double *values, void *vectors)
{
    return (complex ? solve<Eigen::MatrixXcd> : solve<Eigen::MatrixXd>)(n, a, values, vectors);
}
