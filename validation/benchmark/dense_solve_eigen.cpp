// As dense_solve.cpp, by Eigen's LU.
#include <Eigen/LU>

extern "C" void solve(const double* matrix, double* right, Eigen::Index size, int repeats) {
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
  Eigen::VectorXd solution;
  for (int i = 0; i < repeats; ++i) {
    lu.compute(Eigen::MatrixXd::Map(matrix, size, size));
    solution = lu.solve(Eigen::VectorXd::Map(right, size));
  }
  Eigen::VectorXd::Map(right, size) = solution;
}
